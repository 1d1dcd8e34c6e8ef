import fc from "fast-check";

export const FUZZ_RUNS = Number(process.env.FUZZ_RUNS ?? 600);
export const FUZZ_SEED = Number(process.env.FUZZ_SEED ?? 1);

export const SPECIALS = Array.from('ab  {}\\"$[];#\n\t');
export const SCRIPT_PIECES = [...SPECIALS, "$a", "$v(", "a)", "{*}", "[list ", "${a}", "::", "\\\n"];
export const EXPRESSION_PIECES = [
  "1",
  "2.5",
  " ",
  "+",
  "-",
  "*",
  "(",
  ")",
  "?",
  ":",
  "$a",
  "abs(",
  ",",
  "!",
  "==",
  '"x"',
];

export function soup(pieces, maxLength) {
  return fc.array(fc.constantFrom(...pieces), { maxLength, size: "max" }).map((chosen) => chosen.join(""));
}

/** A Tcl word that stands for exactly this text. */
export function quoted(text) {
  return `"${text.replace(/\W/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`)}"`;
}

function call(strings, ...parts) {
  return fc.tuple(...parts).map((values) => String.raw({ raw: strings }, ...values));
}

const among = (names) => fc.constantFrom(...names.split(" "));
const upTo = (max) => fc.integer({ min: 0, max });
const number = fc.oneof(
  fc.integer({ min: -500, max: 500 }),
  call`${upTo(99)}.${upTo(999)}`,
  call`${upTo(9)}e${fc.integer({ min: -9, max: 3 })}`,
  among("0x1f 017 1.0 0.5 2.675"),
);

/** No result overflows or is undefined: ns-2 traps those and dies. */
function expression(depth) {
  if (depth === 0) return number;
  const inner = expression(depth - 1);
  return fc.oneof(
    call`${inner} ${among("+ - + - < > <= >= == != && || & | ^ eq ne")} ${inner}`,
    call`${among("- ! ~ +")}(${inner})`,
    call`(${inner}) ${among("* / %")} ${among("3 -7 2.5 101")}`,
    call`${among("int round abs double ceil floor entier")}(${inner})`,
    call`${among("min max")}(${inner}, ${number})`,
    call`(${inner} ? ${inner} : ${number})`,
  );
}

const text = (maxLength) => soup(SPECIALS, maxLength).map(quoted);
const big = call`(${fc.bigInt(-(10n ** 30n), 10n ** 30n)})`;

/** Commands whose results, or error messages, must be ns-2's. */
export const COMMANDS = {
  expressions: call`expr {(${expression(3)}) * 1}`,
  "big integers": call`expr {${big} ${among("+ - * / % & | ^")} ${big} ${among("<< >>")} ${upTo(70)}}`,
  "expression syntax": call`catch {expr {${soup(EXPRESSION_PIECES, 7)}}}`,
  "list quoting": call`list ${text(7)} ${text(7)}`,
  "list splitting": call`lrange ${text(12)} 0 end`,
  concat: call`concat ${text(5)} ${text(5)}`,
  "script syntax": call`list [catch ${soup(SCRIPT_PIECES, 10).map((words) => quoted(`set r [list ${words}]`))}] $r`,
  format: call`format {%${soup(Array.from("-+ 0#"), 3)}${among(" 3 12")}${among(" .0 .3 .17")}${among("d x X o u b e E f g G s")}} ${number}`,
  "dictionary order": call`lsort -dictionary {${soup(Array.from("aAb0019  _"), 14)}}`,
  "array order": call`array unset h; foreach k {${soup(Array.from("abc019,   "), 120)}} {set h($k) 1}; array names h`,
};
