import type { ReactNode } from "react";
import { Dialog } from "../kit/dialog";
import { commandKey, Key } from "../kit/indicators";

export function KeysDialog({ onClose }: { onClose(): void }): ReactNode {
  const keys = {
    "Next item": ["j"],
    "Previous item": ["k"],
    "Open or close the item": ["o"],
    "Mark as read or unread": ["m"],
    "Star, or remove the star": ["s"],
    Search: ["/"],
    "Open the command palette": [commandKey(), "K"],
    "Run the SQL in the console": [commandKey(), "Enter"],
    "Show these shortcuts": ["?"],
  };
  return (
    <Dialog title="Keyboard shortcuts" onClose={onClose}>
      <dl className="divide-y overflow-y-auto px-5 py-2">
        {Object.entries(keys).map(([meaning, names]) => (
          <div key={meaning} className="flex h-9 items-center justify-between">
            <dt>{meaning}</dt>
            <dd className="flex gap-1">
              {names.map((name) => (
                <Key key={name}>{name}</Key>
              ))}
            </dd>
          </div>
        ))}
      </dl>
    </Dialog>
  );
}
