import { type ReactNode, useEffect, useState } from "react";
import { CopyBox } from "../kit/copy-box";

const APP_URLS = [
  {
    path: "/greader",
    name: "Reader apps",
    about: "Choose a Google Reader account. Give any user name, and an API token as the password.",
  },
  {
    path: "/ntfy",
    name: "ntfy publishers",
    about: "Give this as the server, with an API token. Each topic becomes a provider.",
  },
];

export function AppUrls(): ReactNode {
  // The page is built before its address is known.
  const [origin, setOrigin] = useState("");
  useEffect(() => setOrigin(location.origin), []);
  return (
    <div className="divide-y">
      {APP_URLS.map(({ path, name, about }) => (
        <div key={path} className="p-4">
          <h3 className="font-medium">{name}</h3>
          <p className="mb-2 text-muted">{about}</p>
          <CopyBox label={`the address for ${name}`} text={origin + path} />
        </div>
      ))}
    </div>
  );
}
