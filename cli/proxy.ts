/** Proxies, by the rules of Go, so that the variables which serve `influx` and `kapacitor` serve here too. */
import type { Agent } from "node:http";
import { BlockList, isIP } from "node:net";
import { HttpProxyAgent } from "http-proxy-agent";
import { HttpsProxyAgent } from "https-proxy-agent";
import { CommandError } from "./errors.ts";

const NEVER_PROXIED = ["localhost", "127.0.0.0/8", "::1"];

const variable = (name: string): string => process.env[name] || process.env[name.toLowerCase()] || "";
const familyOf = (address: string) => (isIP(address) === 6 ? "ipv6" : "ipv4");

function isInNetwork(host: string, network: string): boolean {
  const [address = "", bits] = network.split("/");
  const longest = isIP(address) === 6 ? 128 : 32;
  const prefix = Number(bits ?? longest);
  if (!isIP(host) || !Number.isInteger(prefix) || prefix < 0 || prefix > longest) return false;
  const list = new BlockList();
  list.addSubnet(address, prefix, familyOf(address));
  return list.check(host, familyOf(host));
}

/** An entry of NO_PROXY is `*`, an address, a network, or a domain with all below it. It may have a port. */
function covers(entry: string, url: URL): boolean {
  const bare = (host: string) => host.replace(/^\[|\]$/g, "");
  const host = bare(url.hostname);
  const [, named = entry, port] = /^([^:]+|\[.+\]):(\d+)$/.exec(entry) ?? [];
  if (port && port !== (url.port || (url.protocol === "https:" ? "443" : "80"))) return false;
  if (isIP(bare(named).replace(/\/.*/, ""))) return isInNetwork(host, bare(named));
  return named === "*" || host === named || host.endsWith(named.replace(/^\*?\.?/, "."));
}

export function proxyFor(url: URL): URL | undefined {
  const name = url.protocol === "https:" ? "HTTPS_PROXY" : "HTTP_PROXY";
  const given = variable(name).trim();
  const exempt = variable("NO_PROXY")
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  if (!given || [...NEVER_PROXIED, ...exempt].some((entry) => covers(entry, url))) return undefined;
  const text = given.includes("://") ? given : `http://${given}`;
  if (/^https?:/i.test(text) && URL.canParse(text)) return new URL(text);
  throw new CommandError(`${name} is not an http:// or https:// URL.`, {
    hint: `Mend it, or add ${url.hostname} to NO_PROXY.`,
  });
}

/** Undefined where requests go straight to the server. */
export function agentFor(url: URL): Agent | undefined {
  const proxy = proxyFor(url);
  return proxy && (url.protocol === "https:" ? new HttpsProxyAgent(proxy) : new HttpProxyAgent(proxy));
}

/** For messages. It holds no credentials. */
export function routeTo(url: URL): string {
  const proxy = proxyFor(url);
  return proxy ? `${url.origin} through the proxy ${proxy.origin}` : url.origin;
}
