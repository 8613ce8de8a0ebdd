import { expect, test } from "vitest";
import { clientAddress } from "@/server/host/connection";
import { blockedReason, isAllowEntry } from "@/server/net/policy";

// `blockedReason` is a pure function, so nothing is sent to any of these addresses.
test.each([
  ...[
    "127.0.0.1",
    "127.9.9.9",
    "10.0.0.1",
    "172.16.0.1",
    "192.168.1.1",
    "169.254.0.1",
    "100.64.0.1",
    "0.0.0.0",
    "224.0.0.1",
    "255.255.255.255",
  ],
  ...["::1", "::", "fe80::1", "fd00::1", "ff02::1", "::ffff:10.0.0.1", "::10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::1"],
])("%s is blocked, and the message says how to allow it", (address) => {
  expect(blockedReason("inner.example", address, [])).toContain("add inner.example to INFOAGG_ALLOW_HOSTS");
});

test.each(["93.184.216.34", "172.32.0.1", "2606:2800:220:1::1", "64:ff9b::5db8:d822"])("%s is public", (address) => {
  expect(blockedReason("example.com", address, [])).toBeUndefined();
});

test.each([
  ["nas.lan", true],
  ["NAS.lan.", true],
  ["*.lan", true],
  ["192.168.1.0/24", true],
  ["192.168.1.5", true],
  ["lan", false],
  ["as.lan", false],
  ["192.168.2.0/24", false],
  ["fd00::/8", false],
])("allowing %s lets nas.lan at 192.168.1.5 through: %s", (entry, allowed) => {
  expect(blockedReason("nas.lan", "192.168.1.5", [entry]) === undefined).toBe(allowed);
});

test.each(["192.168/16", "010.0.0.0/8", "10.0.0.0/33", "::%::", "http://nas.lan", "*"])(
  "%s is not a valid entry in the allow list",
  (entry) => {
    expect(isAllowEntry(entry)).toBe(false);
  },
);

test.each([
  ["93.184.216.34", "1.2.3.4", "93.184.216.34"],
  ["::ffff:127.0.0.1", "9.9.9.9, 1.2.3.4", "1.2.3.4"],
  ["127.0.0.1", "nonsense", "127.0.0.1"],
  ["2606:2800:220:1::77", undefined, "2606:2800:220:1::/64"],
])("a request from %s forwarded for %s counts against %s", (peer, forwarded, client) => {
  expect(clientAddress(peer, forwarded)).toBe(client);
});
