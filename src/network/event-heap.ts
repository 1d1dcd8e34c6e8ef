const FIRST_CAPACITY = 64;
const NO_TICKET = -1;

/**
 * A binary heap of tickets, ordered by time and then by turn. It is all numbers in flat arrays, as it is the busiest
 * code of a packet run and events are of too many classes for their fields to be read quickly.
 */
export class EventHeap {
  /** Without the vacant root. */
  size = 0;
  /** By slot: the time, then the turn. */
  private keys = new Float64Array(2 * FIRST_CAPACITY);
  private ticketAt = new Int32Array(FIRST_CAPACITY);
  private slotOf = new Int32Array(FIRST_CAPACITY);
  private readonly spareTickets: number[] = [];
  /** Most events schedule another, which then takes the root in one pass instead of two. */
  private isRootVacant = false;

  /** Takes the first entry off, and returns its ticket, which may be handed out again. */
  pop(): number {
    this.fillRoot();
    const ticket = this.ticketAt[0];
    this.spareTickets.push(ticket);
    this.isRootVacant = true;
    this.size--;
    return ticket;
  }

  /** Moves an entry, or adds one if the ticket is negative. Returns its ticket. */
  put(given: number, seconds: number, turn: number): number {
    if (given > NO_TICKET) {
      this.fillRoot();
      this.settle(this.slotOf[given], given, seconds, turn);
      return given;
    }
    const ticket = this.spareTickets.pop() ?? this.size;
    if (this.size++ === this.ticketAt.length) this.grow();
    if (this.isRootVacant) {
      this.isRootVacant = false;
      this.sink(0, ticket, seconds, turn);
    } else this.rise(this.size - 1, ticket, seconds, turn);
    return ticket;
  }

  remove(ticket: number): void {
    this.fillRoot();
    this.spareTickets.push(ticket);
    const last = --this.size;
    const slot = this.slotOf[ticket];
    if (slot !== last) this.settle(slot, this.ticketAt[last], this.keys[2 * last], this.keys[2 * last + 1]);
  }

  /** The time and turn of the entry that `pop` has just taken. */
  get poppedSeconds(): number {
    return this.keys[0];
  }

  get poppedTurn(): number {
    return this.keys[1];
  }

  private fillRoot(): void {
    if (!this.isRootVacant) return;
    this.isRootVacant = false;
    const last = this.size;
    if (last > 0) this.sink(0, this.ticketAt[last], this.keys[2 * last], this.keys[2 * last + 1]);
  }

  private settle(slot: number, ticket: number, seconds: number, turn: number): void {
    if (slot > 0 && !this.isBefore((slot - 1) >> 1, seconds, turn)) this.rise(slot, ticket, seconds, turn);
    else this.sink(slot, ticket, seconds, turn);
  }

  private rise(from: number, ticket: number, seconds: number, turn: number): void {
    let slot = from;
    for (; slot > 0 && !this.isBefore((slot - 1) >> 1, seconds, turn); slot = (slot - 1) >> 1) {
      this.move((slot - 1) >> 1, slot);
    }
    this.place(slot, ticket, seconds, turn);
  }

  private sink(from: number, ticket: number, seconds: number, turn: number): void {
    const { keys, size } = this;
    let slot = from;
    for (let child = 2 * slot + 1; child < size; child = 2 * slot + 1) {
      if (child + 1 < size && this.isBefore(child + 1, keys[2 * child], keys[2 * child + 1])) child++;
      if (!this.isBefore(child, seconds, turn)) break;
      this.move(child, slot);
      slot = child;
    }
    this.place(slot, ticket, seconds, turn);
  }

  private isBefore(slot: number, seconds: number, turn: number): boolean {
    const slotSeconds = this.keys[2 * slot];
    return slotSeconds < seconds || (slotSeconds === seconds && this.keys[2 * slot + 1] < turn);
  }

  private move(from: number, to: number): void {
    this.place(to, this.ticketAt[from], this.keys[2 * from], this.keys[2 * from + 1]);
  }

  private place(slot: number, ticket: number, seconds: number, turn: number): void {
    this.keys[2 * slot] = seconds;
    this.keys[2 * slot + 1] = turn;
    this.ticketAt[slot] = ticket;
    this.slotOf[ticket] = slot;
  }

  private grow(): void {
    const { keys, ticketAt, slotOf } = this;
    (this.keys = new Float64Array(2 * keys.length)).set(keys);
    (this.ticketAt = new Int32Array(2 * ticketAt.length)).set(ticketAt);
    (this.slotOf = new Int32Array(2 * slotOf.length)).set(slotOf);
  }
}
