import { expect, test } from "vitest";
import { readUploadedFile } from "@/server/api/read-request";

const FORM = "multipart/form-data; boundary=b";
const FIELD = '--b\r\nContent-Disposition: form-data; name="note"\r\n\r\nHello\r\n';
const HEADER = '--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n';

async function fileIn(body, type) {
  const request = new Request("http://app.test", { method: "POST", body, headers: { "content-type": type } });
  return String(await readUploadedFile(request, 1000));
}

test.each([
  ["a plain body", "a,b\r\n\r\nfilename=c", "text/csv", "a,b\r\n\r\nfilename=c"],
  ["a body that is only labelled as a form", "a,b", FORM, "a,b"],
  ["a form", `${FIELD}${HEADER}\r\na,b\r\n\r\n1,--b\r\n${FIELD}--b--\r\n`, FORM, "a,b\r\n\r\n1,--b"],
  ["a form with an empty file", `${HEADER}\r\n\r\n--b--\r\n`, FORM, ""],
])("the file is read in full from %s", async (_, body, type, file) => {
  expect(await fileIn(body, type)).toBe(file);
});

test.each([
  ["in its file", `${HEADER}\r\nprice\r\n125`],
  ["in its headers", `${FIELD}${HEADER}`],
])("a form that is cut off %s is rejected", async (_, body) => {
  await expect(fileIn(body, FORM)).rejects.toMatchObject({
    code: "invalid",
    message: expect.stringContaining("breaks off"),
  });
});
