import { expect, test } from "@playwright/test";
import { parseAddresses } from "../src/invitations/addresses";

const pastes: Record<string, [string, string[]]> = {
  "every separator": [" a@x.io, b@x.io;c@x.io\r\nd@x.io\te@x.io f@x.io,,\n", ["a@x.io", "b@x.io", "c@x.io", "d@x.io", "e@x.io", "f@x.io"]],
  "names": ["Ada Lovelace <ada@x.io>, \"Hopper, Grace; RADM\" <grace@x.io>; <o'neil@x.io>", ["ada@x.io", "grace@x.io", "o'neil@x.io"]],
  "names with no separator": ["a@x.io Bo <b@x.io> Cy <c@x.io>", ["a@x.io", "b@x.io", "c@x.io"]],
  "an address as a quoted name": ["\"boss@x.io\" <ada@x.io>", ["ada@x.io"]],
  "duplicates": ["Ada@x.io, ada@X.io, Ada <ada@x.io>", ["Ada@x.io"]],
  "mistakes": ["ada lovelace@x.io, nobody, \"Bo <b@x.io>, c@x.io", ["ada lovelace@x.io", "nobody", "b@x.io", "c@x.io"]],
  "nothing": [" ,;\n", []],
};

for (const [name, [text, addresses]] of Object.entries(pastes)) {
  test(`pasted text with ${name} is split into addresses`, () => {
    expect(parseAddresses(text)).toEqual(addresses);
  });
}
