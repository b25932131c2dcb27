// Reads a request that is signed as Standard Webhooks says.
import { WebhookVerificationError } from "standardwebhooks";

const maxBodyBytes = 256 * 1024;

/** The request itself is at fault. */
export class BadRequest extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/**
 * Returns the body's JSON, if the signature is good and at most five minutes old.
 * @param {import("node:http").IncomingMessage} request
 * @param {import("standardwebhooks").Webhook} signer
 * @returns {Promise<unknown>}
 */
export async function readWebhook(request, signer) {
  const chunks = [];
  let size = 0;
  // The rest of a body that is too large is dropped as it comes, so that its sender still gets the answer.
  for await (const chunk of /** @type {AsyncIterable<Buffer>} */ (request)) {
    size += chunk.length;
    if (size <= maxBodyBytes) chunks.push(chunk);
  }
  if (size > maxBodyBytes) throw new BadRequest(413, `The body is over ${maxBodyBytes} bytes.`);
  try {
    return signer.verify(Buffer.concat(chunks).toString(), /** @type {Record<string, string>} */ (request.headers));
  } catch (error) {
    if (error instanceof WebhookVerificationError) throw new BadRequest(401, "The signature is missing, wrong or too old.");
    if (error instanceof SyntaxError) throw new BadRequest(400, "The body is not JSON.");
    throw error;
  }
}
