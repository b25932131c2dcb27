import hooks from "eslint-plugin-react-hooks";
import typescript from "typescript-eslint";

// Beside the language's own globals, the code may use only these. Browsers, React Native and Node all have them.
const globals = { fetch: "readonly", AbortController: "readonly", setTimeout: "readonly", clearTimeout: "readonly" };

export default [
  ...typescript.configs.strictTypeChecked,
  hooks.configs["recommended-latest"],
  {
    languageOptions: { globals, parserOptions: { lib: ["es2020"], projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: { "no-undef": "error" },
  },
];
