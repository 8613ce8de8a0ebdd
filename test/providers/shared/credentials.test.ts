import { z } from "information-aggregator/core";
import { describe, expect, it } from "vitest";
import { canSendCredentials, headersSetting, loginSetting, requestHeaders } from "@/providers/shared/credentials";

describe("credentials", () => {
  it("marks the password and the headers' values as secrets", () => {
    expect(z.toJSONSchema(z.object({ login: loginSetting, headers: headersSetting })).properties).toMatchObject({
      login: { advanced: true, properties: { password: { writeOnly: true } } },
      headers: { advanced: true, additionalProperties: { writeOnly: true } },
    });
  });

  it.each([
    [{ "Two words": "x" }, "not a header's name"],
    [{ Host: "x" }, "cannot be set"],
    [{ Cookie: "a\r\nb" }, "must be one line"],
  ])("refuses the header %j", (headers, message) => {
    expect(headersSetting.safeParse(headers).error?.issues[0]?.message).toContain(message);
  });

  it("lets extra headers override the plugin's own", () => {
    const credentials = { login: { username: "zoë", password: "a:b" }, headers: { ACCEPT: "text/x" } };
    expect(Object.fromEntries(requestHeaders(credentials, { accept: "*/*" }))).toEqual({
      accept: "text/x",
      authorization: `Basic ${Buffer.from("zoë:a:b").toString("base64")}`,
    });
  });

  it("sends no login for fields that were left blank", () => {
    expect([...requestHeaders({ login: { username: "", password: "" } })]).toEqual([]);
  });

  it.each([
    ["https://a.example/feed", "https://a.example/post", true],
    ["http://a.example/feed", "https://a.example/post", true],
    ["https://a.example/feed", "http://a.example/post", false],
    ["https://a.example/feed", "https://a.example:8443/post", false],
    ["https://a.example/feed", "https://www.a.example/post", false],
  ])("decides whether credentials for %s may be sent to %s: %s", (home, target, expected) => {
    expect(canSendCredentials(home, target)).toBe(expected);
  });
});
