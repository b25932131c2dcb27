export const themes = { system: "Match the system", light: "Light", dark: "Dark" };
export type Theme = keyof typeof themes;

const saved = "lintel.theme";

export function savedTheme(): Theme {
  const theme = localStorage.getItem(saved);
  return theme === "light" || theme === "dark" ? theme : "system";
}

export function applyTheme(theme: Theme) {
  localStorage.setItem(saved, theme);
  document.documentElement.dataset.theme = theme;
}
