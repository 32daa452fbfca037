import { JsonApiError } from "../../query/api-error.ts";
import type { Resource } from "../../schema/graph.ts";
import type { Session } from "../context/session.ts";
import { inTransaction, noteChanged, retry, transact } from "../context/transaction.ts";
import { hasHooks } from "../context/user-code.ts";
import { Tally } from "../read/tally.ts";
import { areIndependent, nextBatch, standsAlone } from "./batches.ts";
import { destroyDependants, destroysAny, newDescent, reachOfDelete } from "./destroy.ts";
import type { Guard } from "./guard.ts";
import { guardFor } from "./guard.ts";
import { after, before } from "./hooks.ts";
import type { Draft, Job, Written } from "./job.ts";
import { idsOf } from "./job.ts";
import { announce } from "./link-changes.ts";
import { writeLinks } from "./links.ts";
import { load, lockRows } from "./load.ts";
import type { WritePlan } from "./plan.ts";
import { foreseeing, planJob, replanned } from "./plan.ts";
import { writeRows } from "./store.ts";
import type { KnownTargets } from "./targets.ts";
import { validateJob } from "./validate.ts";
import { forget, readAnswers, verify } from "./verify.ts";

const isRefusal = (error: unknown): boolean => error instanceof JsonApiError && error.status < 500;

/** One attempt at a job. Its writes end in order, so the one that has failed is the first that has no result. */
class Attempt {
  readonly written: Written[] = [];

  constructor(
    private readonly job: Job<unknown>,
    private readonly plan: WritePlan,
    private readonly guard: Guard | undefined,
  ) {}

  /** Returns false, having changed nothing, if the guard does not hold. */
  async run(session: Session, drafts: readonly Draft[]): Promise<boolean> {
    const { plan, written, guard } = this;
    if (guard) return this.complete(session, drafts);
    let size = drafts.length > 1 && (await areIndependent(session, plan, drafts)) ? drafts.length : 1;
    // However the writes are batched, their rows are locked at once, and so in the one order.
    const isSplit =
      plan.kind !== "create" && !plan.isSet && nextBatch(session, plan, drafts, 0, size).length < drafts.length;
    if (isSplit) await lockRows(session, plan, drafts);
    while (written.length < drafts.length) {
      const batch = nextBatch(session, plan, drafts, written.length, size);
      const known: KnownTargets = new Map();
      try {
        await load(session, plan, batch, known);
      } catch (error) {
        if (batch.length === 1 || plan.isSet || !isRefusal(error)) throw error;
        // The writes ahead of the one at fault come first. They may fail too, or make it right.
        size = Math.ceil(batch.length / 2);
        continue;
      }
      if (!plan.isObserved) await this.completeInOrder(session, batch);
      else if (await this.runHooks(session, batch, known)) size = 1;
    }
    return true;
  }

  /**
   * Runs the Before stage for each draft, and completes them. A hook that turns to `db` has to see every earlier write,
   * so those are completed first. It may also change what was loaded, so the batch ends there, and this returns true.
   */
  private async runHooks(session: Session, batch: readonly Draft[], known: KnownTargets): Promise<boolean> {
    const { plan } = this;
    const ready: Draft[] = [];
    let earlier: Promise<void> | undefined;
    const completeReady = (): Promise<void> => this.completeInOrder(session, ready.splice(0));
    const beforeDb = (): Promise<void> => {
      earlier ??= completeReady();
      return earlier;
    };
    const ofHooks = plan.isSet ? session : { ...session, beforeDb };
    try {
      for (const draft of batch) {
        await before(ofHooks, plan, draft, known);
        if (earlier) {
          await earlier;
          draft.passesBy = undefined;
        }
        ready.push(draft);
        if (earlier) break;
      }
    } catch (error) {
      if (!plan.isSet) await beforeDb();
      throw error;
    }
    const usedDb = earlier !== undefined;
    // A `db` that a hook has kept has nothing more to wait for.
    earlier = Promise.resolve();
    await completeReady();
    return usedDb;
  }

  /** Completes drafts together where it can. A store does not say which row it refuses, so they then go one by one. */
  private async completeInOrder(session: Session, drafts: readonly Draft[]): Promise<void> {
    const { plan } = this;
    if (drafts.length === 0) return;
    const areMerged = drafts.length > 1 && !plan.isSet && !drafts.some((draft) => standsAlone(session, plan, draft));
    const write = (inner: Session): Promise<boolean> => writeRows(inner, plan, drafts);
    const isWritten =
      areMerged && (await transact(session, write).catch((error) => !isRefusal(error) && Promise.reject(error)));
    if (isWritten || plan.isSet) await this.complete(session, drafts, isWritten);
    else for (const draft of drafts) await this.complete(session, [draft]);
  }

  /** The stages from Write on. */
  private async complete(outer: Session, drafts: readonly Draft[], isWritten = false): Promise<boolean> {
    const { job, plan, guard, written } = this;
    const { kind, resource } = plan;
    // What user code writes may change these rows again.
    const session = guard?.autocommits ? outer : { ...outer, beforeDb: () => forget(drafts) };
    if (kind === "delete" && destroysAny(resource))
      await destroyDependants(
        outer,
        runJob,
        resource,
        idsOf(drafts),
        job.descent ?? newDescent(job.tally ?? new Tally(outer.limits)),
      );
    if (!isWritten && !(await writeRows(session, plan, drafts, guard))) return false;
    noteChanged(session, kind === "delete" ? reachOfDelete(resource) : [resource]);
    const changes = kind === "delete" || guard ? [] : await writeLinks(session, runJob, plan, drafts);
    const refused = drafts.every(({ passes }) => passes) ? undefined : await verify(session, plan, drafts);
    if (refused) {
      if (!plan.isSet) await readAnswers(session, job, plan, drafts.slice(0, refused.at), written);
      throw refused.error;
    }
    if (changes.length > 0) await announce(session, "after", changes);
    if (resource.version && changes.some(({ link }) => link.target.table === resource.table)) forget(drafts);
    if (hasHooks(session, resource, kind, "after")) for (const draft of drafts) await after(session, plan, draft);
    await readAnswers(session, job, plan, drafts, written);
    return true;
  }
}

/** Runs an attempt in the transaction that it needs, if any. It has no result if its guard does not hold. */
async function attempt<Answer>(
  outer: Session,
  job: Job<Answer>,
  plan: WritePlan,
  { drafts, invalid }: Awaited<ReturnType<typeof validateJob>>,
  guard?: Guard,
): Promise<{ answer: Answer } | undefined> {
  const work = async (session: Session): Promise<{ answer: Answer } | undefined> => {
    const current = new Attempt(job, guard?.autocommits ? plan : await replanned(session, job, plan), guard);
    try {
      if (
        !(await current.run(
          session,
          drafts.map((draft) => ({ ...draft })),
        ))
      )
        return undefined;
      if (invalid) throw invalid.error;
    } catch (error) {
      throw job.blame?.(current.written.length, error) ?? error;
    }
    return { answer: job.answer(current.written) };
  };
  if (!guard?.autocommits) return inTransaction(outer, work);
  const result = await retry(() => work(outer));
  const changed = job.kind === "delete" ? reachOfDelete : (own: Resource) => [own];
  if (result) outer.runtime.changes?.committed(new Set(changed(job.resource).map(({ table }) => table)));
  return result;
}

/**
 * Takes writes through the stages: Validate, Plan, Load, Before, Write, Link, Verify and After. A lone write that needs
 * nothing loaded has its checks in its statement. If that then touches no row, the Load stage finds out why.
 */
export async function runJob<Answer>(outer: Session, job: Job<Answer>): Promise<Answer> {
  const { kind, resource, selection } = job;
  const validated = await validateJob(outer, job);
  const { drafts, invalid } = validated;
  if (drafts.length === 0) {
    if (invalid) throw job.blame?.(0, invalid.error) ?? invalid.error;
    return job.answer([]);
  }
  if (kind !== "create") for (const foresight of outer.foresights) foresight.learn(resource);
  const plan = await planJob(outer, job).catch((error) => Promise.reject(job.blame?.(0, error) ?? error));
  const run = async (session: Session): Promise<Answer> => {
    const isLone = drafts.length === 1 && !invalid;
    const guard = isLone ? await guardFor(session, plan, drafts[0] as Draft, selection?.explicit) : undefined;
    // A guard also fails if the table has changed, so the plan is made anew.
    const result =
      (await attempt(session, job, plan, validated, guard)) ??
      (await attempt(session, job, await planJob(session, job), validated));
    return (result as { answer: Answer }).answer;
  };
  return foreseeing(outer, resource, kind, run, plan.traits);
}
