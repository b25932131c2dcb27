import { type Role, useActiveOrg, useCan, useNav, useRoute, useViewAs, useViewer } from "@lintel/react";
import { type ReactNode, useEffect, useState } from "react";
import { ActivityIndicator, Alert, Button, StyleSheet, Text, View } from "react-native";

/** The path is kept in state here. With Expo Router, take it from usePathname and redirect with router.replace. */
export function App() {
  const { viewer, error } = useViewer();
  const nav = useNav().flatMap((item) => (item.children?.length ? item.children : [item]));
  const invite = useCan("invites.manage");
  const [chosen, go] = useState<string>();
  if (!viewer) return error ? <Text role="alert">{error.message}</Text> : <ActivityIndicator />;
  const path = chosen ?? viewer.home;
  return (
    <>
      <View style={styles.row}>
        {nav.map((item) => (
          <Button
            key={item.label + item.href}
            title={item.label}
            disabled={item.href === path}
            onPress={() => {
              go(item.href);
            }}
          />
        ))}
      </View>
      <Guard path={path} go={go}>
        <Text role="heading" style={styles.title}>
          {nav.find((item) => item.href === path)?.label ?? path}
        </Text>
        <Text>Hello, {viewer.user.name ?? viewer.user.email}.</Text>
        {invite.allowed && <Text>You can invite people.</Text>}
      </Guard>
      <OrgPicker />
      <ViewAs />
    </>
  );
}

/** Shows its children only while the policy's routes allow the path. */
function Guard({ path, go, children }: { path: string; go: (path: string) => void; children: ReactNode }) {
  const { allowed, redirect, loading, error } = useRoute(path);
  useEffect(() => {
    if (redirect) go(redirect);
  }, [redirect, go]);
  if (loading) return <ActivityIndicator />;
  return allowed ? children : <Text role="alert">{error?.message ?? "You cannot open this screen."}</Text>;
}

function showFailure(error: unknown) {
  Alert.alert(error instanceof Error ? error.message : String(error));
}

function OrgPicker() {
  const { orgs, current, setActiveOrg } = useActiveOrg();
  const others = orgs.filter((org) => org.id !== current?.id);
  return others.map((org) => <Button key={org.id} title={`Switch to ${org.name}`} onPress={() => void setActiveOrg(org.id).catch(showFailure)} />);
}

function ViewAs() {
  const { roles, current, viewAs } = useViewAs();
  const choose = (role: Role | null) => () => {
    viewAs(role).catch(showFailure);
  };
  return current ? (
    <View style={styles.banner}>
      <Text>Viewing as {current.label}. Your own rights still apply.</Text>
      <Button title="Stop viewing" onPress={choose(null)} />
    </View>
  ) : (
    roles.map((role) => <Button key={role.key} title={`View as ${role.label}`} onPress={choose(role.key)} />)
  );
}

const styles = StyleSheet.create({
  row: { flexDirection: "row", flexWrap: "wrap", gap: 8 },
  title: { fontSize: 24, fontWeight: "600" },
  banner: { padding: 12, gap: 8, borderRadius: 6, backgroundColor: "#fde68a" },
});
