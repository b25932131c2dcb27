import { useQuickWrite } from "../api/hooks";
import { useWorld } from "../api/viewer";
import type { OfferFragment } from "../gql/graphql";
import { Avatar } from "../ui/Avatar";
import { Button } from "../ui/Button";
import { Card } from "../ui/layout";
import { day, nameAndKind } from "../ui/words";
import { Accept, Decline, placeOf } from "./offer";

export function MyInvitations() {
  const offers = useWorld().viewer.invitations?.nodes;
  if (!offers?.length) return null;
  return <Card title="Invitations for you"><ul className="rows">{offers.map((offer) => <MyInvitation key={offer.id} offer={offer} />)}</ul></Card>;
}

function MyInvitation({ offer }: { offer: OfferFragment }) {
  const write = useQuickWrite();
  const { id, org, roleLabel, invitedBy, expiresAt } = offer;
  const place = placeOf(offer);
  return (
    <li>
      <Avatar name={org.name} shape="square" />
      <div className="grow"><strong>Join {place} as “{roleLabel}”</strong><p className="muted">From {nameAndKind(invitedBy)}. Open until {day(expiresAt)}.</p></div>
      <div className="row">
        <Button aria-label={`Decline ${place}`} onPress={() => write(Decline, { id }, "The invitation is declined.")}>Decline</Button>
        <Button aria-label={`Accept ${place}`} tone="primary" onPress={() => write(Accept, { id }, `You joined ${place}.`)}>Accept</Button>
      </div>
    </li>
  );
}
