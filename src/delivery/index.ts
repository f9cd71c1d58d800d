/** How a task stores its events, and how they are sent. */
export { type Delivery, deliveryOf } from "./ending.ts";
export { remarkOnHandlers } from "./remarks.ts";
export { eventNeeds, postNeeds, storing } from "./storing.ts";
export type { AlertTelling, DeliveryContext, PostTelling, PostView, Telling } from "./telling.ts";
