import { expect, test } from "vitest";
import { coveredBy, covers } from "@/common/coverage";

const FILED = { id: 1, folderId: 2 };
const LOOSE = { id: 2, folderId: null };

test.each([
  ["everything", { providerId: null, folderId: null }, [FILED, LOOSE]],
  ["provider 1", { providerId: 1, folderId: null }, [FILED]],
  ["provider 2", { providerId: 2, folderId: null }, [LOOSE]],
  ["folder 2", { providerId: null, folderId: 2 }, [FILED]],
  ["folder 1", { providerId: null, folderId: 1 }, []],
])("a mapping of %s covers the right providers", (_, mapping, covered) => {
  expect([FILED, LOOSE].filter((provider) => covers(mapping, provider))).toEqual(covered);
  expect([FILED, LOOSE].filter(coveredBy([mapping]))).toEqual(covered);
});
