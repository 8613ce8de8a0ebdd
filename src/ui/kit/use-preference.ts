import { useSyncExternalStore } from "react";

const listeners = new Set<() => void>();
/** Stands in where the browser refuses storage. */
const unsaved = new Map<string, string>();

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  window.addEventListener("storage", listener);
  return () => {
    listeners.delete(listener);
    window.removeEventListener("storage", listener);
  };
}

function read<Value>(key: string): Value | null {
  try {
    return JSON.parse(unsaved.get(key) ?? localStorage.getItem(key) ?? "null");
  } catch {
    return null;
  }
}

/** A choice that this browser remembers, and that its tabs share. It is null until one is made. */
export function useLocalPreference<Value extends string | boolean>(
  name: string,
): [Value | null, (value: Value) => void] {
  const key = `infoagg.${name}`;

  function write(value: Value): void {
    try {
      localStorage.setItem(key, JSON.stringify(value));
    } catch {
      unsaved.set(key, JSON.stringify(value));
    }
    for (const listener of listeners) listener();
  }

  return [
    useSyncExternalStore(
      subscribe,
      () => read<Value>(key),
      () => null,
    ),
    write,
  ];
}
