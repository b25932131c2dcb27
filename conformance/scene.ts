// What the tests of Apollo, urql and Relay share. Each is run as: SCRIPT SERVER_URL TOKEN, on the world in clients_test.go.
export const url = `${String(process.argv[2])}/graphql`;

// Each request that was sent, as its method and whether it had the query's hash and its text.
export const sent: string[] = [];

export const signedFetch: typeof fetch = async (input, init) => {
  const request = new Request(input, init);
  request.headers.set("Authorization", `Bearer ${String(process.argv[3])}`);
  const params = request.method === "GET" ? Object.fromEntries(new URL(request.url).searchParams) : ((await request.clone().json()) as object);
  const hash = JSON.stringify(params).includes("sha256Hash") ? " hash" : "";
  sent.push(request.method + hash + ("query" in params ? " text" : ""));
  return fetch(request);
};

// A viewer and a user with one id, and two resources with one id. Each pair differs in its role.
export const sameIds = `query SceneSameIdsQuery {
  viewer { id role user { id role } }
  folder: resource(kind: "folder", id: "1") { kind id role }
  project: resource(kind: "project", id: "1") { kind id role }
}`;

type WithRole = { role: string };
export type SameIds = { viewer: WithRole & { user: WithRole }; folder: WithRole; project: WithRole };

export function rolesIn(data: SameIds | null | undefined): (string | undefined)[] {
  return [data?.viewer.role, data?.viewer.user.role, data?.folder.role, data?.project.role];
}

export const rolesKeptApart = ["ORG_MEMBER", "ADMIN", "FOLDER_EDIT", "PROJECT_VIEW"];

export const people = `query ScenePeopleQuery($after: String) {
  users(first: 2, after: $after) {
    edges { cursor node { id name } }
    pageInfo { hasNextPage endCursor hasPreviousPage startCursor }
  }
}`;

export type People = { users: { edges: { node: { name: string } }[]; pageInfo: { hasNextPage: boolean; endCursor: string } } };

export function namesIn(data: People | null | undefined): string[] | undefined {
  return data?.users.edges.map((edge) => edge.node.name);
}

export const everyName = ["Ann", "Bob", "Cy"];

export const createOrg = `mutation { createOrg(input: {name: "Globex"}) { id name } }`;
