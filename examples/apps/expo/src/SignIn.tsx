import { useSignIn } from "@clerk/expo";
import { useState } from "react";
import { Button, Text, TextInput } from "react-native";

/** Signs in an existing Clerk user with a code sent by email. */
export function SignIn() {
  const { signIn, fetchStatus } = useSignIn();
  const [sent, setSent] = useState(false);
  const [text, setText] = useState("");
  const [failure, setFailure] = useState<string>();

  async function send() {
    const { error } = await signIn.emailCode.sendCode({ emailAddress: text });
    setFailure(error?.message);
    if (error) return;
    setSent(true);
    setText("");
  }

  async function verify() {
    const { error } = await signIn.emailCode.verifyCode({ code: text });
    if (error) setFailure(error.message);
    else if (signIn.status !== "complete") setFailure("This account needs a further step, which this example does not have.");
    else setFailure((await signIn.finalize()).error?.message);
  }

  const label = sent ? "The code from your email" : "Your email address";
  return (
    <>
      <Text>{label}</Text>
      <TextInput
        aria-label={label}
        value={text}
        onChangeText={setText}
        autoCapitalize="none"
        inputMode={sent ? "numeric" : "email"}
        style={{ borderWidth: 1, borderRadius: 6, padding: 12 }}
      />
      <Button title={sent ? "Sign in" : "Send a code"} disabled={fetchStatus === "fetching"} onPress={() => void (sent ? verify() : send())} />
      {failure ? <Text role="alert">{failure}</Text> : null}
    </>
  );
}
