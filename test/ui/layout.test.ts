import { expect, test } from "vitest";
import { Gesture } from "@/ui/screens/dashboard/gesture";
import { layOut } from "@/ui/screens/dashboard/layout";

const at = (x, y, w, h) => ({ x, y, w, h });
const layoutOf = (...places) => layOut(places.map((place, index) => ({ id: index + 1, place })));

test.each([
  ["two unplaced panels share the window", [null, null], [at(0, 0, 6, 12), at(6, 0, 6, 12)]],
  ["an unplaced panel takes the first free space", [at(4, 0, 8, 6), null], [at(4, 0, 8, 6), at(0, 0, 4, 6)]],
  ["a gap is closed", [at(0, 90_000, 4, 6)], [at(0, 0, 4, 6)]],
  ["overlapping panels are separated", [at(0, 0, 6, 4), at(3, 2, 6, 4)], [at(0, 0, 6, 4), at(3, 4, 6, 4)]],
])("%s", (_, stored, expected) => {
  const layout = layoutOf(...stored);
  expect(stored.map((_, index) => layout.get(index + 1))).toEqual(expected);
});

test("one key press takes a panel past a neighbour of another size, and one takes it back", () => {
  const start = layoutOf(at(0, 0, 4, 4), at(0, 4, 6, 8));
  const gesture = new Gesture(start, 1, start.get(1));
  gesture.step("move", { across: 0, down: 1 });
  expect([...gesture.layout]).toEqual([
    [2, at(0, 0, 6, 8)],
    [1, at(0, 8, 4, 4)],
  ]);
  gesture.step("move", { across: 0, down: -1 });
  expect(gesture.layout).toEqual(start);
});

test("a panel that grows pushes its neighbours down, and stays inside the grid", () => {
  const start = layoutOf(at(4, 0, 4, 6), at(8, 0, 4, 6));
  const gesture = new Gesture(start, 1, start.get(1));
  gesture.dragBy("resize", { across: 20, down: -20 });
  expect([...gesture.layout.values()]).toEqual([at(4, 0, 8, 3), at(8, 3, 4, 6)]);
});

test("a panel that grows into a neighbour which starts higher keeps its row", () => {
  const start = layoutOf(at(0, 0, 4, 6), at(4, 0, 4, 3), at(0, 6, 4, 6), at(4, 3, 4, 9));
  const gesture = new Gesture(start, 3, start.get(3));
  gesture.dragBy("resize", { across: 2, down: 0 });
  expect(gesture.place).toEqual(at(0, 6, 6, 6));
});
