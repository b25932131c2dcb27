// Verifies deliveries with the reference library, and prints which secrets each one passes under.
// Usage: webhooks.js DELIVERIES_AS_JSON SECRET...
import assert from "node:assert/strict";
import { Webhook, WebhookVerificationError } from "standardwebhooks";

interface Delivery {
  headers: Record<string, string>;
  body: string;
}

const [, , deliveries, ...secrets] = process.argv;

function passes(secret: string, { headers, body }: Delivery): boolean {
  try {
    const message = new Webhook(secret).verify(body, headers) as { data: { id: string } };
    assert.equal(message.data.id, headers["Webhook-Id"]);
    return true;
  } catch (error) {
    if (error instanceof WebhookVerificationError) return false;
    throw error;
  }
}

for (const delivery of JSON.parse(String(deliveries)) as Delivery[]) {
  console.log(secrets.map((secret) => passes(secret, delivery)).join(" "));
  assert.ok(!secrets.some((secret) => passes(secret, { ...delivery, body: `${delivery.body} ` })));
}
