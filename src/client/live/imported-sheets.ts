import type { GroupOrder } from '../../shared/vite-messages.ts';
import type { RuntimeGroup } from '../group.ts';
import type { RuntimeSheet } from '../sheet.ts';
import { sheets } from '../sheets.ts';
import { LiveOrder } from './live-order.ts';

const idsOf = ({ eager, lazy }: GroupOrder): string[] => [...eager, ...lazy];

/** Divides the imported sheets between the page and its `?styles` groups, as the server says. */
export class ImportedSheets {
  readonly #order: LiveOrder;
  readonly #groups = new Map<string, { group: RuntimeGroup; order: GroupOrder }>();

  constructor(onUse?: (sheet: RuntimeSheet) => void) {
    this.#order = new LiveOrder((sheet) => {
      this.#fillGroups();
      onUse?.(sheet);
    });
  }

  /**
   * For generated modules: returns the group for `key`, which is the same when the module runs
   * again. Its sheets are kept off the page, except for `shared`, which the page imports too.
   */
  groupFor(
    key: string,
    create: () => RuntimeGroup,
    order: GroupOrder,
    shared: string[],
  ): RuntimeGroup {
    if (!this.#groups.has(key)) {
      this.#groups.set(key, { group: create(), order });
      this.#order.withhold(idsOf(order).filter((id) => !shared.includes(id)));
    }
    this.#groups.get(key)!.order = order;
    this.#fillGroups();
    return this.#groups.get(key)!.group;
  }

  drop(id: string): void {
    this.#order.drop(id);
  }

  /** Applies the server's new order for the page and for each group. */
  set(pageIds: string[], orders: Record<string, GroupOrder>): void {
    for (const [key, known] of this.#groups) known.order = orders[key] ?? known.order;
    this.#order.set(pageIds);
    this.#order.withhold([...this.#groups.values()].flatMap(({ order }) => idsOf(order)));
    this.#fillGroups();
  }

  #fillGroups(): void {
    for (const { group, order } of this.#groups.values()) {
      const ids = [...order.eager, ...order.lazy.filter((id) => this.#order.hasLoaded(id))];
      const members = ids.flatMap((id) => sheets.get(id) ?? []);
      const present = [...group];
      if (
        members.length !== present.length ||
        members.some((each, index) => each !== present[index])
      )
        group._set(members);
    }
  }
}
