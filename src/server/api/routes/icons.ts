import { byId } from "../inputs";
import { parameterReader } from "../read-request";
import type { Route } from "../route";

const readParameters = parameterReader(byId);

export const iconRoute: Route = {
  method: "GET",
  path: "/api/v1/providers/{id}/icon",
  summary: "Get the icon of a provider's site; 204 if it has none",
  input: byId,
  output: ["image/*"],
  statuses: [200, 204],
  async handle({ engine, request }, params): Promise<Response> {
    const icon = await engine.icons.of(byId.parse(readParameters(request, params)).id);
    // An SVG can hold scripts, which must not run if it is opened as a page.
    const headers = {
      "cache-control": "private, max-age=86400",
      "content-security-policy": "sandbox; default-src 'none'; style-src 'unsafe-inline'",
    };
    return icon
      ? new Response(icon.bytes, { headers: { ...headers, "content-type": icon.type } })
      : new Response(null, { status: 204, headers });
  },
};
