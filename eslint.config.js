import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

/** What each stage under src/ may import. The model shares nothing with the translator after the front end. */
const MAY_IMPORT = {
  diagnostics: [],
  flux: [],
  numeric: [],
  parse: ["diagnostics"],
  pipeline: ["diagnostics", "parse"],
  estate: ["diagnostics", "parse", "pipeline"],
  expressions: ["diagnostics", "parse", "pipeline", "flux"],
  delivery: ["diagnostics", "parse", "pipeline", "estate", "flux", "expressions"],
  plan: ["diagnostics", "parse", "pipeline", "estate", "expressions"],
  translate: ["diagnostics", "parse", "pipeline", "estate", "expressions", "delivery", "plan"],
  optimize: ["parse", "pipeline", "estate", "expressions", "plan"],
  lower: ["diagnostics", "parse", "pipeline", "estate", "flux", "expressions", "delivery", "plan"],
  emit: ["diagnostics", "flux", "tickscript-lib"],
  convert: [
    "diagnostics",
    "parse",
    "pipeline",
    "estate",
    "flux",
    "delivery",
    "plan",
    "translate",
    "optimize",
    "lower",
    "emit",
  ],
  runtime: ["flux", "numeric"],
  model: ["numeric", "diagnostics", "parse", "pipeline", "estate"],
  verify: ["delivery", "diagnostics", "parse", "pipeline", "estate", "flux", "convert", "runtime", "model"],
};

const OUTSIDE_WORLD = {
  regex: "^(node:)?(fs|http|https|net|child_process|worker_threads|readline|tty|os)(/|$)|/cli/",
  message: "Files, the terminal and the network belong to cli/.",
};

const stageRules = Object.entries(MAY_IMPORT).map(([stage, allowed]) => {
  const barred = Object.keys(MAY_IMPORT).filter((other) => other !== stage && !allowed.includes(other));
  const otherStages = { regex: `^(\\.\\./)+(${barred.join("|")})/`, message: `See MAY_IMPORT.${stage}.` };
  return {
    files: [`src/${stage}/**`],
    rules: {
      "no-console": "error",
      "no-restricted-imports": ["error", { patterns: [OUTSIDE_WORLD, otherStages] }],
    },
  };
});

export default typescript.config(
  { ignores: ["dist", "**/generated"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }] },
  },
  {
    files: ["{src,cli,conformance,bench}/**/*.ts"],
    rules: { "@typescript-eslint/explicit-module-boundary-types": "error" },
  },
  { files: ["**/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  ...stageRules,
);
