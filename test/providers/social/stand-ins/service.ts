import { serve } from "../../../support/site";

export const LOGIN_PAGE = { body: "<!doctype html><title>Sign in</title>" };

/** The service's current time, which is far from ours, as a `Date` header and in Unix seconds. */
export const THEIR_DATE = "Tue, 05 Mar 2024 10:00:00 GMT";
export const THEIR_SECONDS = Date.parse(THEIR_DATE) / 1000;

/**
 * Starts a fake JSON service on loopback. `answer(request)` returns each response as `{ status?, headers?, body }`,
 * unless the service's `intercept(request)` returns one first. `fields` are added to the returned service object.
 */
export async function standIn(fields, answer) {
  const site = await serve(async ({ url, headers }, response, raw) => {
    const { pathname: path, searchParams } = new URL(url, site.url);
    const request = { path, query: Object.fromEntries(searchParams), headers, raw };
    const reply = (await service.intercept?.(request)) || answer(request, service);
    response.writeHead(reply.status ?? 200, reply.headers);
    response.end(typeof reply.body === "string" ? reply.body : JSON.stringify(reply.body));
  });
  const service = { ...site, ...fields };
  return service;
}

export function range(from, to) {
  return Array.from({ length: to - from + 1 }, (_, index) => from + index);
}

export function dateOf(number) {
  return new Date(Date.UTC(2024, 0, 1, 0, number)).toISOString();
}
