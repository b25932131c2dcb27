/** Two spellings that give the same key are one address. The server has the last word on what else is the same. */
export const addressKey = (address: string) => address.normalize("NFC").toLowerCase();

/** Only a first look, to spare a request. The server checks the rest. */
export const looksLikeAddress = (text: string) => /^[^\s@<>]+@[^\s@<>]+$/.test(text);

/** Text between separators. A quoted name may have separators in it. */
const entryPattern = /(?:"[^"\n]*"|[^,;\t\r\n])+/g;

function addressesIn(entry: string): string[] {
  const unquoted = entry.replace(/"[^"]*"/g, " ");
  if (/<[^<>]+>/.test(unquoted)) {
    // The words outside the brackets are a name, unless one is an address itself.
    return [...unquoted.matchAll(/<([^<>]+)>|[^\s<>]+@[^\s<>]+/g)].map(([word, bracketed]) => (bracketed ?? word).trim());
  }
  // "ada lovelace@example.com" stays whole, since its second word is someone else's address.
  const words = entry.split(/\s+/);
  return words.every(looksLikeAddress) ? words : [entry];
}

/** The addresses in pasted text, in order and each once. What is not an address is kept too, so that it can be reported. */
export function parseAddresses(text: string): string[] {
  const entries = (text.match(entryPattern) ?? []).map((entry) => entry.trim());
  const byKey = new Map<string, string>();
  for (const address of entries.flatMap(addressesIn)) {
    if (address && !byKey.has(addressKey(address))) byKey.set(addressKey(address), address);
  }
  return [...byKey.values()];
}
