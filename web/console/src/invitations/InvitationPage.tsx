import { useState, type ReactNode } from "react";
import { Link } from "react-router";
import { messageOf, useData, useWrite } from "../api/hooks";
import { resourcePath } from "../api/scope";
import { useWorld } from "../api/viewer";
import { graphql } from "../gql";
import type { OneInvitationQuery } from "../gql/graphql";
import { useSession } from "../session/session";
import { Gate } from "../shell/Gate";
import { Button } from "../ui/Button";
import { Facts } from "../ui/layout";
import { Notice, Pending } from "../ui/states";
import { moment, nameAndKind, nameOf } from "../ui/words";
import { Accept, Decline, placeOf } from "./offer";

const OneInvitation = graphql(`query OneInvitation($id: ID!) { invitation(id: $id) { ...Offer email status isForViewer } }`);

type Invitation = NonNullable<OneInvitationQuery["invitation"]>;

/** The server answers alike for someone else's invitation and for one that does not exist. A cut link gives a malformed id. */
const notYoursCodes = ["FORBIDDEN", "NOT_FOUND", "BAD_USER_INPUT"];

const closedTitles = {
  ACCEPTED: "This invitation was accepted",
  DECLINED: "This invitation was declined",
  REVOKED: "This invitation was withdrawn",
  EXPIRED: "This invitation has expired",
};

const stateOf = ({ status, expiresAt }: Invitation) => (status === "PENDING" && Date.parse(expiresAt) <= Date.now() ? "EXPIRED" : status);

/** Where an invitation's link leads. Opening it changes nothing, since mail scanners open links too. */
export function InvitationPage({ id }: { id: string }) {
  const { viewer } = useWorld();
  const { switchAccount } = useSession();
  const answer = useData(OneInvitation, { id });
  const invitation = answer.data?.invitation;
  const { title, body } = invitation ? describe(invitation) : notYoursCodes.includes(answer.code ?? "") ? notYours : { title: "Invitation", body: <Pending answer={answer} /> };
  return (
    <Gate title={title} announced>
      <title>Invitation · Lintel</title>
      {body}
      <footer className="gate-foot">
        <p className="muted">Signed in as <strong>{viewer.user.email ?? nameOf(viewer.user)}</strong></p>
        <div className="row"><Button onPress={switchAccount}>Use another account</Button><Link to="/">Go to the overview</Link></div>
      </footer>
    </Gate>
  );
}

const notYours = {
  title: "This invitation is not for this account",
  body: <p>It is for another address, or the link is wrong. Sign in with the address that was invited, or verify that address in your account.</p>,
};

function describe(invitation: Invitation): { title: string; body: ReactNode } {
  const state = stateOf(invitation);
  const details = <Details invitation={invitation} />;
  if (state !== "PENDING") return { title: closedTitles[state], body: <>{details}{invitation.isForViewer && <NextStep invitation={invitation} />}</> };
  if (invitation.isForViewer) return { title: `Join ${placeOf(invitation)}`, body: <>{details}<Answer id={invitation.id} /></> };
  return { title: "This invitation is for someone else", body: <><p>You see it because you manage invitations there. Only its invitee can answer it.</p>{details}</> };
}

function Details({ invitation }: { invitation: Invitation }) {
  const state = stateOf(invitation);
  return (
    <Facts facts={{
      "Invited by": nameAndKind(invitation.invitedBy),
      For: invitation.email,
      "To join": placeOf(invitation),
      Role: <span className="badge">{invitation.roleLabel}</span>,
      "Open until": state === "PENDING" && moment(invitation.expiresAt),
      Expired: state === "EXPIRED" && moment(invitation.expiresAt),
    }} />
  );
}

function NextStep({ invitation }: { invitation: Invitation }) {
  const { viewer } = useWorld();
  const { status, org, resource } = invitation;
  if (status === "REVOKED") return <p>It may have been replaced. Your open invitations are on the overview.</p>;
  if (status !== "ACCEPTED") return <p>To join, ask {nameOf(invitation.invitedBy)} for a new one.</p>;
  // They may have left since.
  const belongs = [...viewer.guestOf, ...viewer.orgRoles.map((held) => held.org)].some(({ id }) => id === org.id);
  return belongs && <Link className="button primary" to={resource ? resourcePath(resource) : `/orgs/${org.id}`}><span className="clip">Open {resource?.id ?? org.name}</span></Link>;
}

function Answer({ id }: { id: string }) {
  const write = useWrite();
  const [chosen, setChosen] = useState<"accept" | "decline">();
  const [problem, setProblem] = useState<string>();
  function answer(choice: "accept" | "decline") {
    setChosen(choice);
    setProblem(undefined);
    // After a success the buttons stay busy, until the invitation is read again and they go.
    (choice === "accept" ? write(Accept, { id }) : write(Decline, { id })).catch((error: unknown) => {
      setProblem(messageOf(error));
      setChosen(undefined);
    });
  }
  return (
    <>
      {problem && <Notice>{problem}</Notice>}
      <div className="pair answers">
        <Button isPending={chosen === "decline"} isDisabled={chosen === "accept"} onPress={() => answer("decline")}>Decline</Button>
        <Button tone="primary" isPending={chosen === "accept"} isDisabled={chosen === "decline"} onPress={() => answer("accept")}>Accept</Button>
      </div>
    </>
  );
}
