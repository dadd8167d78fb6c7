import { BASE } from "./base.ts";
import { REFACTOR } from "./refactor.ts";

export const CART = "src/cart/cart.ts";
export const DISCOUNTS = "src/pricing/discounts.ts";
export const MONEY = "src/pricing/money.ts";
export const TESTS = "test/cart.test.ts";
const CHECKOUT = "src/checkout/checkout.ts";

const discounts = `import { percentOf } from "./money.ts";

export interface Discount {
  percent: number;
  expires: string;
}

const CODES: Record<string, Discount> = {
  WELCOME10: { percent: 10, expires: "2027-12-31" },
  WINTER25: { percent: 25, expires: "2026-02-28" },
};

export function findDiscount(code: string, today = new Date()): Discount | undefined {
  const discount = CODES[code];
  if (!discount || new Date(discount.expires) < today) return undefined;
  return discount;
}

export function discountCents(goods: number, code: string): number {
  const discount = findDiscount(code);
  return discount ? percentOf(goods, discount.percent) : 0;
}
`;

/** A commit maps each path to its edits, as [before, after] pairs; to new text; or to null, which deletes it. */
const STEPS = [
  {
    message: "Move the money helpers next to pricing",
    edits: {
      ...REFACTOR,
      "src/util/currency.ts": null,
      [MONEY]: `${BASE["src/util/currency.ts"]}
export function percentOf(cents: number, percent: number): number {
  return (cents * percent) / 100;
}
`,
      [CART]: [["../util/currency.ts", "../pricing/money.ts"]],
    },
  },
  {
    message: "Add discount codes\n\nA code takes a percentage off the goods until it expires.",
    edits: { [DISCOUNTS]: discounts },
  },
  {
    message: "Apply codes to the cart and drop the flat rebate",
    edits: {
      "src/pricing/legacy.ts": null,
      [CART]: [
        ['{ legacyRebate } from "../pricing/legacy.ts"', '{ discountCents } from "../pricing/discounts.ts"'],
        ["  country: string;\n", "  country: string;\n  codes?: string[];\n"],
        [
          "export function subtotal",
          `export function applyCode(cart: Cart, code: string): Cart {
  console.log("applying", code);
  const codes = [...(cart.codes ?? []), code];
  return { ...cart, codes };
}

export function subtotal`,
        ],
        [
          `  if (goods === 0) return 0;
  const rebate = legacyRebate(goods);
  return goods - rebate + shipping(goods);
`,
          `  let discount = 0;
  for (const code of cart.codes ?? []) {
    discount += discountCents(goods, code);
  }
  const d = goods - discount;
  return d + shipping(d);
`,
        ],
      ],
      [CHECKOUT]: [
        ["  amountCents: number;\n", "  amountCents: number;\n  codes: string[];\n"],
        ["total(cart) }", "total(cart), codes: cart.codes ?? [] }"],
      ],
    },
  },
  {
    message: "Test and document discount codes",
    edits: {
      "README.md": [["Run the tests", "`applyCode(cart, code)` takes a percentage off the goods.\n\nRun the tests"]],
      [TESTS]: [
        ["{ total }", "{ applyCode, total }"],
        [
          "toBe(6000);\n});\n",
          `toBe(6000);
});

test("a code takes its percentage off, in whole cents", () =>
  expect(total(applyCode(cartOf(1999), "WELCOME10"))).toBe(2289));
test("a code lowers the total", () => expect(total({ ...cartOf(1200), codes: ["WELCOME10"] })).toBeLessThan(1700));
`,
        ],
      ],
    },
  },
  {
    message: "Accept codes in any letter case, and stop logging them",
    edits: {
      [CART]: [['  console.log("applying", code);\n', ""]],
      [DISCOUNTS]: [["CODES[code]", "CODES[code.trim().toUpperCase()]"]],
    },
  },
];

/** The pull request's commits. `tree` is the whole project after each. */
export function sampleCommits() {
  let tree = BASE;
  return STEPS.map(({ message, edits }) => {
    const apply = (path, edit) =>
      Array.isArray(edit) ? edit.reduce((text, [before, after]) => text.replace(before, after), tree[path]) : edit;
    const files = Object.fromEntries(Object.entries(edits).map(([path, edit]) => [path, apply(path, edit)]));
    tree = { ...tree, ...files };
    return { message, files, tree };
  });
}
