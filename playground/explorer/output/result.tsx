import type { UseQueryResult } from "@tanstack/react-query";
import type { ListResult } from "elysia-jsonapi/client";
import { type ReactNode, useEffect, useState } from "react";
import { useExplorer } from "../frame/context.ts";
import { Icon, IconButton } from "../frame/icon.tsx";
import { Panel } from "../frame/panel.tsx";
import { isGuarded, policyOf } from "../policies.ts";
import { type Query, type Row, typeIn } from "../query/model.ts";
import { linksUsed } from "../query/paths.ts";
import { Receipt } from "../writing/receipt.tsx";
import { type Intent, WriteDialog, type Written } from "../writing/write-dialog.tsx";
import { Pager } from "./pager.tsx";
import { Records } from "./records.tsx";
import { Refusal } from "./refusal.tsx";

interface Answer {
  query: Query;
  data?: ListResult<Row>;
  error: Error | null;
}

/** The last answer with the query that it is for, so that the panel does not go blank between two requests. */
function useLastAnswer(query: Query, { data, error, isPending }: UseQueryResult<ListResult<Row>>): Answer | undefined {
  const [answer, setAnswer] = useState<Answer>();
  if (!isPending && (answer?.data !== data || answer?.error !== error)) setAnswer({ query, data, error });
  return answer;
}

const focusPanel = (): void => document.getElementById("result")?.focus({ preventScroll: true });

export function ResultPanel({ result }: { result: UseQueryResult<ListResult<Row>> }): ReactNode {
  const { types, query } = useExplorer();
  const answer = useLastAnswer(query, result);
  const [intent, setIntent] = useState<Intent>();
  const [written, setWritten] = useState<Written>();
  const shown = answer?.query ?? query;
  const page = answer?.error ? undefined : answer?.data;
  const reached = [...new Set([shown.type, ...linksUsed(types, shown).map(({ target }) => target)])];
  const offers = (operation: Intent["method"]): boolean => typeIn(types, shown.type).operations.includes(operation);

  // biome-ignore lint/correctness/useExhaustiveDependencies: a new page and a new receipt are read from the top.
  useEffect(() => {
    document.querySelector("#result .panel-body")?.scrollTo(0, 0);
  }, [shown.type, shown.page, written]);

  const actions = ({ type, id }: Row): ReactNode => (
    <>
      {offers("update") && (
        <IconButton
          name="edit"
          label={`Edit ${type} ${id}`}
          onClick={() => setIntent({ method: "update", type, id })}
        />
      )}
      {offers("delete") && (
        <IconButton
          name="trash"
          label={`Delete ${type} ${id}`}
          onClick={() => setIntent({ method: "delete", type, id })}
        />
      )}
    </>
  );

  function finish(outcome?: Written): void {
    setIntent(undefined);
    if (outcome) setWritten(outcome);
    // The button that opened the dialog may have gone with its record.
    if (!document.activeElement?.closest("#result button")) focusPanel();
  }

  return (
    <>
      <Panel
        id="result"
        title="Result"
        hint="Nested by the client"
        busy={result.isFetching}
        tools={
          offers("create") && (
            <button
              type="button"
              className="button small primary"
              onClick={() => setIntent({ method: "create", type: shown.type })}
            >
              <Icon name="plus" /> New {shown.type}
            </button>
          )
        }
        footer={page && <Pager meta={page.meta} />}
      >
        {written?.type === shown.type && (
          <Receipt
            written={written}
            onDismiss={() => {
              setWritten(undefined);
              focusPanel();
            }}
          />
        )}
        {!answer && <p className="empty">Loading…</p>}
        {answer?.error && <Refusal error={answer.error} types={reached} access="read" onSwitch={focusPanel} />}
        {page &&
          reached
            .filter(isGuarded)
            .slice(0, 1)
            .map((type) => (
              <p key={type} className="rule">
                <Icon name="lock" /> {policyOf(type).reading}
              </p>
            ))}
        {page?.data.length === 0 && (
          <p className="empty">{page.meta.count ? "This page is past the end." : `No ${shown.type} matches.`}</p>
        )}
        {page && page.data.length > 0 && <Records rows={page.data} selection={shown} actions={actions} />}
      </Panel>
      {intent && <WriteDialog intent={intent} onClose={finish} />}
    </>
  );
}
