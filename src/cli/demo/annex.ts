import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { landscape } from "./landscape";

/**
 * A small server beside the demo's app. It draws the samples' pictures, and its entrance hands a browser the login's
 * cookie, which holds for every port of a host. So the app needs no way in without a password.
 */
export async function startAnnex(login: {
  appUrl: string;
  key: string;
  cookie: string;
}): Promise<{ entrance: string; pictures: string }> {
  // The owner's own app is opened as 127.0.0.1, and under that name this cookie would replace its login.
  const onLocalhost = (port: string | number): string => `http://localhost:${port}`;
  const server = createServer(({ url = "" }, response) => {
    const [, hue, seed] = /^\/pictures\/(\d{1,3})-(\d{1,9})\.svg$/.exec(url) ?? [];
    if (url === `/${login.key}`)
      response.writeHead(303, { "set-cookie": login.cookie, location: onLocalhost(new URL(login.appUrl).port) }).end();
    else if (seed)
      response.writeHead(200, { "content-type": "image/svg+xml" }).end(landscape(Number(hue), Number(seed)));
    else response.writeHead(404).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = onLocalhost((server.address() as AddressInfo).port);
  return { entrance: `${url}/${login.key}`, pictures: `${url}/pictures` };
}
