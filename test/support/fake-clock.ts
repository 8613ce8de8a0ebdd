/** Returns a clock that moves only when a test moves it. If it jumps past a timer's time, the timer still fires. */
export function fakeClock(start = "2026-03-02T12:00:00Z") {
  let now = new Date(start).getTime();
  const timers = new Set();

  function fireDue() {
    for (const timer of [...timers].sort((a, b) => a.at - b.at)) {
      if (timer.at <= now && timers.delete(timer)) timer.callback();
    }
  }

  return {
    now: () => new Date(now),
    at(time, callback) {
      const timer = { at: time.getTime(), callback };
      timers.add(timer);
      if (timer.at <= now) setImmediate(fireDue);
      return () => timers.delete(timer);
    },
    set(time) {
      now = new Date(time).getTime();
      fireDue();
    },
    advance(ms) {
      this.set(now + ms);
    },
  };
}

export const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
