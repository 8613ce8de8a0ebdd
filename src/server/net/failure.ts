/** A request or a connection failed. The message explains why in plain words, and can be shown to the owner. */
export class NetworkError extends Error {
  override readonly name = "NetworkError";
}

/** Patterns for error codes, each with the words that follow the host's name in the message. The first match wins. */
const EXPLANATIONS: [RegExp, string][] = [
  [/^(ENOTFOUND|EAI_AGAIN)$/, "could not be found. Check the host name, and this machine's connection."],
  [/^ECONNREFUSED$/, "refused the connection. Check the host name and the port."],
  [
    /^(ECONNRESET|EPIPE|UND_ERR_SOCKET|UND_ERR_RES_CONTENT_LENGTH_MISMATCH)$/,
    "closed the connection before it had answered in full.",
  ],
  [/^(ETIMEDOUT|UND_ERR_\w+_TIMEOUT)$/, "did not answer in time."],
  [/^(EHOSTUNREACH|ENETUNREACH)$/, "cannot be reached from this machine."],
  [/^CERT_HAS_EXPIRED$/, "has a certificate that has expired."],
  [/^ERR_TLS_CERT_ALTNAME_INVALID$/, "has a certificate that was made for another name."],
  [
    /CERT|UNABLE_TO_VERIFY/,
    "has a certificate that is not trusted. To trust your own authority, set NODE_EXTRA_CA_CERTS.",
  ],
  [/^(EPROTO|ERR_SSL_\w+)$/, "does not speak TLS on this port."],
  [/^(Z_\w+|ERR__ERROR_\w+)$/, "sent compressed data that is damaged."],
  [/^HPE_/, "sent something that is not HTTP."],
];

/** Wraps a low-level error. The message names the host, but never the path or the query, which may hold a secret. */
export function toNetworkError(host: string, error: unknown): NetworkError {
  if (error instanceof NetworkError) return error;
  const { code = "", message } = error as NodeJS.ErrnoException;
  const explanation = EXPLANATIONS.find(([pattern]) => pattern.test(code))?.[1] ?? `could not be read: ${message}`;
  return Object.assign(new NetworkError(`${host} ${explanation}`, { cause: error }), { code });
}
