/** What a program sends. Requests are only recorded; nothing leaves the process. */

export interface HttpRequest {
  readonly protocol: "http";
  readonly method: string;
  readonly url: string;
  /** Names are in Go's canonical form, such as `Content-Type`. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
}

export interface Reply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string;
}

export interface MqttRequest {
  readonly protocol: "mqtt";
  readonly url: string;
  readonly topic: string;
  readonly body: string;
  readonly qos: number;
  readonly retain: boolean;
  readonly clientId: string;
  readonly username: string;
  readonly password: string;
}

export type Request = HttpRequest | MqttRequest;
