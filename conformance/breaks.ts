// Prints each change from one schema to another that could break a client. Usage: breaks.js OLD_FILE NEW_FILE
import { readFileSync } from "node:fs";
import { buildSchema, DangerousChangeType, findBreakingChanges, findDangerousChanges } from "graphql";

const before = buildSchema(readFileSync(String(process.argv[2]), "utf8"));
const after = buildSchema(readFileSync(String(process.argv[3]), "utf8"));

// The other dangerous changes are additions, which docs/compatibility.md allows.
const newDefaults = findDangerousChanges(before, after).filter((change) => change.type === DangerousChangeType.ARG_DEFAULT_VALUE_CHANGE);
for (const change of [...findBreakingChanges(before, after), ...newDefaults]) console.log(change.description);

// graphql-js does not compare the types of a directive's arguments, and an adopter's schema uses Lintel's directives.
for (const directive of before.getDirectives()) {
  for (const was of directive.args) {
    const now = after.getDirective(directive.name)?.args.find((argument) => argument.name === was.name);
    if (now && String(now.type) !== String(was.type) && `${String(now.type)}!` !== String(was.type)) {
      console.log(`@${directive.name} arg ${was.name} has changed type from ${String(was.type)} to ${String(now.type)}.`);
    }
  }
}
