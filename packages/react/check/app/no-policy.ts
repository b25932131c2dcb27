// With no generated file in the project, any name compiles.
import { useCan, useViewAs } from "@lintel/react";

export function useAnyNames(name: string) {
  useCan(name, { resource: { kind: name, id: "1" } });
  void useViewAs().viewAs(name);
  // @ts-expect-error A permission is still a string.
  useCan(1);
}
