/** Recognises credentials in text that does not declare them: URLs, headers, command lines and templates. */

const NAME = String.raw`[\w.-]*(?:token|secret|passw(?:or)?d|passphrase|credential|signature|auth(?:orization)?|(?:api|app|access|service|routing|user|private|license|integration)[_-]?key)`;

/** `key`, `sig` and the like are credentials in a query or an option, and ordinary words elsewhere. */
const SHORT_NAME = String.raw`${NAME}|(?:[\w.-]*[_-])?(?:key|pass|pwd|sig)`;

/** A value stops before a template's action. */
const VALUE = String.raw`(?:(?!\{\{)[^\s"'\`&#<>\\])+`;

/** In each, the first group is the credential. */
const PATTERNS = [
  String.raw`://([^\s/@"'{}]+:[^\s/"'{}]*|[^\s/@:"'{}]{8,})@`,
  String.raw`[?&](?:${SHORT_NAME}|code|p)=(${VALUE})`,
  String.raw`(?:^|[\s"'])--?(?:${SHORT_NAME})(?:=|\s+|',\s*')(?!-)(${VALUE})`,
  String.raw`(?<![\w.-])(?:${NAME})(?:=|\\?"\s*:\s*\\?")(${VALUE})`,
  String.raw`\b(?:Bearer|Basic|GenieKey) +((?=[\w.~+/-]*[\d=_])[\w.~+/-]{8,}=*)`,
  // Webhooks whose path is the credential.
  String.raw`(?:hooks\.slack\.com/\w+|/api/webhooks|\.office\.com/webhook\w*|hooks\.zapier\.com/hooks|/generic/20131114/alert|/hooks)/(${VALUE})`,
  String.raw`/bot(\d+:[\w-]+)`,
].map((source) => new RegExp(source, "gi"));

const URL_PATH = /\bhttps?:\/\/[^\s/"'<>]+(\/[^\s"'<>]*)/gi;

/** Long, with letters and digits mixed as words and version numbers are not. */
const looksRandom = (part: string): boolean =>
  part.length >= 16 && (part.match(/\d[a-z]|[a-z]\d/gi)?.length ?? 0) >= 3 && /^[\w%-]+$/.test(part);

export function credentialsInText(text: string): string[] {
  const named = PATTERNS.flatMap((pattern) => [...text.matchAll(pattern)].map(([, value = ""]) => value));
  const random = [...text.matchAll(URL_PATH)].flatMap(([, path = ""]) =>
    path.split(/[/?&=#]/).filter(looksRandom),
  );
  return [...new Set([...named, ...random])];
}

const CREDENTIAL_HEADER = /auth|token|key|secret|passw|cookie|signature|credential|session/i;

export const isCredentialHeader = (name: string, value: string): boolean =>
  value !== "" &&
  (CREDENTIAL_HEADER.test(name) ||
    /^(Bearer|Basic|Token) /i.test(value) ||
    credentialsInText(value).length > 0);

const CREDENTIAL_NAME = new RegExp(`^(?:${NAME})$`, "i");

/** For a var, or an attribute that a handler passes on. */
export const isCredentialName = (name: string): boolean => CREDENTIAL_NAME.test(name);
