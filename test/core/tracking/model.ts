// The rules of docs/tracking.md and docs/configuration.md, as plainly and slowly as they can be written: one list of held
// records, searched whole for each failure. model.test.ts holds the real thing to it.

const RANK = { trace: 5, debug: 10, info: 20, warn: 30, error: 40 };
const DEFAULTS = { level: 'debug', capacity: 500, trigger: 'error' };

const chain = (scope) => (scope ? [scope, ...chain(scope.parent)] : []);
const live = (scope) => chain(scope).find((each) => each.open > 0);

export class Model {
  /** What the sinks got. A released record has a star. */
  output = [];
  held = [];
  /** The ends of the tasks that still wait for workers, oldest first. */
  waiting = [];
  time = 0;
  #clock = 0;
  #continuable = new Map();
  #page = this.#open();
  #uncaught;
  #level;
  #tracking;

  constructor({ hasWorker }) {
    this.hasWorker = hasWorker;
  }

  configure({ level, tracking }) {
    this.#level = level;
    this.#tracking = tracking && { ...DEFAULTS, ...tracking };
    if (tracking) for (const { scope } of this.held) this.#fit(scope);
    else this.#drop(this.#page);
  }

  // Where a call is. A logger may have a place of its own, and the running code has one too.

  placeOf(logger, around) {
    const own = logger.place;
    if (!own || !around || own === around) return own ?? around ?? {};
    // An action's records are its own, even while another task is running.
    if (logger.isAction && around.task && around.task !== own.task) return own;
    const ownScope = live(own.scope);
    const isApart = ownScope && !chain(around.scope).includes(ownScope);
    return {
      scope: isApart ? own.scope : around.scope,
      work: isApart && ownScope.isLogger ? around.scope : (around.work ?? own.work),
      task: logger.isAction ? own.task : (around.task ?? own.task),
    };
  }

  // Scopes

  trackingLogger(options) {
    return { scope: this.#open({ rules: { ...DEFAULTS, ...options }, isLogger: true }) };
  }

  startTrack(place, options) {
    const parent = live(place.scope);
    const rules = { ...(parent?.rules ?? (this.#tracking || DEFAULTS)), ...options };
    return { ...place, scope: this.#open({ parent, rules }) };
  }

  endTrack(place, outcome) {
    if (outcome === 'fails') this.#fail(place);
    this.#leave(place.scope);
  }

  /** `remote` has the thread and time of a worker's step, which is arriving only now. */
  startAction(place, { name, level, newTask }, remote) {
    const task = (!newTask && place.task) || { name };
    const inTask = [...chain(place.scope), ...chain(place.work)].find((each) => each.task === task && each.open);
    const scope = inTask ?? this.#continuable.get(task) ?? this.#openTask(task, place.scope);
    scope.open++;
    if (!inTask && task === place.task) this.#share(scope);
    const work = task === place.task || !place.task ? place.work : undefined;
    const action = {
      name,
      level,
      isEntry: !inTask,
      scope,
      place: { scope: inTask ? live(place.scope) : scope, work, task },
    };
    this.log(action.place, level, `${name} started`, remote);
    return action;
  }

  endAction({ name, level, isEntry, scope, place }, outcome, remote) {
    if (outcome === 'fails') this.#fail(place, { task: (isEntry || scope.open === 1) && place.task }, remote);
    this.log(place, outcome === 'fails' ? 'error' : level, `${name} ${outcome}`, remote);
    this.#leave(scope);
  }

  giveToken({ place }) {
    const scope = [...chain(place.scope), ...chain(place.work)].find((each) => each.task === place.task && each.open);
    if (scope) this.#share(scope);
  }

  #open(more) {
    return { began: ++this.#clock, open: 1, lost: 0, ...more };
  }

  /** One task is never inside another. */
  #openTask(task, around) {
    const outerTask = chain(live(around)).findLast((each) => each.task && each.open);
    const parent = live(outerTask ? outerTask.parent : around);
    return this.#open({ parent, rules: parent?.rules, task, open: 0 });
  }

  #share(scope) {
    this.#continuable.set(scope.task, scope);
    scope.isShared = true;
  }

  /** The open scopes around a place that can hold, innermost first. */
  #holders(scope) {
    return chain(scope).filter((each) => each.open && (each.rules ?? this.#tracking));
  }

  /** Rule 4: a scope that ends hands its records to the one around it, and the outermost drops them. */
  #leave(scope) {
    if (--scope.open) return;
    const [outer] = this.#holders(scope.parent);
    const ended = (scope.ended = ++this.#clock);
    const since = outer?.isLogger ? Infinity : ended;
    for (const record of this.held) {
      if (record.work === scope) Object.assign(record, { work: outer, workSince: since });
      if (record.scope === scope && outer) Object.assign(record, { scope: outer, since });
    }
    if (outer) {
      outer.lost += scope.lost;
      scope.lost = 0;
      this.#fit(outer);
    }
    const forget = () => {
      if (scope.open || scope.ended !== ended) return;
      this.#drop(scope);
      if (this.#continuable.get(scope.task) === scope) this.#continuable.delete(scope.task);
    };
    if (scope.isShared && this.hasWorker) this.waiting.push(forget);
    else forget();
  }

  #drop(scope) {
    this.held = this.held.filter((record) => record.scope !== scope);
    scope.lost = 0;
  }

  #fit(scope) {
    const own = this.held.filter((record) => record.scope === scope);
    const evicted = own.slice(0, Math.max(0, own.length - (scope.rules ?? this.#tracking).capacity));
    this.held = this.held.filter((record) => !evicted.includes(record));
    scope.lost += evicted.length;
  }

  // Records

  log(place, level, message, remote) {
    const { thread = 'page', time = this.time } = remote ?? {};
    const isShown = RANK[level] >= RANK[this.#level];
    // Rule 1.
    const [scope = this.#page] = this.#holders(place.scope);
    const rules = scope.rules ?? this.#tracking;
    if (rules && !isShown && RANK[level] >= RANK[rules.level]) {
      const failures = [scope.failure, chain(scope).find((each) => each.task)?.failure, this.#uncaught];
      if (remote && failures.some((failure) => failure && failure.thread !== thread && failure.time >= time)) {
        this.output.push(`${message}*`);
      } else {
        const [work] = this.#holders(place.work);
        this.held.push({ message, time, scope, since: 0, work, workSince: 0, task: place.task });
        this.#fit(scope);
      }
    }
    // Rule 2.
    if (rules && RANK[level] >= RANK[rules.trigger]) this.#fail(place, {}, remote);
    if (isShown) this.output.push(message);
  }

  uncaught(message) {
    this.#uncaught = { thread: 'page', time: this.time };
    this.#fail({}, { all: true });
    this.output.push(message);
  }

  releaseOrDiscard({ scope }, release) {
    const isInside = (record) => chain(record.scope).includes(scope);
    if (scope.open) this.#release(isInside, [scope], release);
  }

  #fail(place, { task, all } = {}, { thread = 'page', time = this.time } = {}) {
    // Rule 3: the scope fails, and every scope around it. Rule 5: each remembers when the failing work in it began.
    const failing = new Map();
    for (const scopes of [place.work, place.scope, this.#page].map((scope) => this.#holders(scope)))
      scopes.forEach((scope, at) => failing.set(scope, scopes[at - 1]?.began ?? Infinity));
    for (const scope of failing.keys()) if (time >= (scope.failure?.time ?? 0)) scope.failure = { thread, time };
    const isInWork = place.work || (live(place.scope) && !live(place.scope).isLogger);

    this.#release((record) => {
      // Rule 6. A task that has ended well is no part of it.
      if (all && record.scope.open) return true;
      if (task && record.task === task) return true;
      if (record.workSince <= failing.get(record.work)) return true;
      if (record.work && isInWork) return false;
      return record.since <= failing.get(record.scope);
    }, failing.keys());
  }

  #release(isWanted, scopes, isOutput = true) {
    const records = this.held.filter(isWanted);
    this.held = this.held.filter((record) => !records.includes(record));
    let lost = 0;
    for (const scope of [...scopes, ...records.map((record) => record.scope)]) {
      lost += scope.lost;
      scope.lost = 0;
    }
    if (!isOutput) return;
    if (lost) this.output.push(`${lost} lost*`);
    for (const { message } of records.sort((a, b) => a.time - b.time)) this.output.push(`${message}*`);
  }
}
