import { graphql } from "../gql";
import type { OfferFragment } from "../gql/graphql";
import { kindLabel } from "../ui/words";

export const Offer = graphql(`fragment Offer on Invitation { id role roleLabel expiresAt org { id name } resource { kind id } invitedBy { id kind name } }`);
export const Accept = graphql(`mutation Accept($id: ID!) { acceptInvitation(id: $id) { role } }`);
export const Decline = graphql(`mutation Decline($id: ID!) { declineInvitation(id: $id) { id } }`);

/** What someone is invited to: "Acme", or "the project apollo in Acme". */
export const placeOf = ({ org, resource }: OfferFragment) => (resource ? `the ${kindLabel(resource.kind).toLowerCase()} ${resource.id} in ${org.name}` : org.name);
