import { execFileSync } from "node:child_process";
import { join } from "node:path";

const REQUEST = `req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -keyout key.pem
  -out certificate.pem -subj /CN=loopback -addext subjectAltName=IP:127.0.0.1`;

/** Writes a self-signed certificate for 127.0.0.1 into a folder, and returns the paths of it and its key. */
export function writeCertificate(folder) {
  execFileSync("openssl", REQUEST.split(/\s+/), { cwd: folder, stdio: "pipe" });
  return { certificate: join(folder, "certificate.pem"), key: join(folder, "key.pem") };
}
