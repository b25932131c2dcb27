export function getDataID({ kind, id }: Record<string, unknown>, typeName: string): string | undefined {
  if (typeof id !== "string") return undefined;
  if (typeName !== "Resource" && typeName !== "ResourceRefValue") return `${typeName}:${id}`;
  if (typeof kind !== "string") throw new Error("Select kind and id on every Resource.");
  return `${typeName}:${kind}:${id}`;
}
