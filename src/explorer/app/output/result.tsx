import type { UseQueryResult } from "@tanstack/react-query";
import { type ReactNode, useEffect, useState } from "react";
import type { Answered } from "../connection.ts";
import { useExplorer } from "../frame/context.ts";
import { Icon, IconButton } from "../frame/icon.tsx";
import { Panel } from "../frame/panel.tsx";
import { type Query, type Row, typeIn } from "../query/model.ts";
import { ActionDialog } from "../writing/action-dialog.tsx";
import { Receipt } from "../writing/receipt.tsx";
import { type Intent, WriteDialog, type Written, wording } from "../writing/write-dialog.tsx";
import { Chart } from "./chart.tsx";
import { Pager } from "./pager.tsx";
import { Records } from "./records.tsx";
import { Refusal } from "./refusal.tsx";

interface Answer {
  query: Query;
  data?: Answered;
  error: Error | null;
}

/** The last answer with the query that it is for, so that the panel does not go blank between two requests. */
function useLastAnswer(query: Query, { data, error, isPending }: UseQueryResult<Answered>): Answer | undefined {
  const [answer, setAnswer] = useState<Answer>();
  if (!isPending && (answer?.data !== data || answer?.error !== error)) setAnswer({ query, data, error });
  return answer;
}

const focusPanel = (): void => document.getElementById("result")?.focus({ preventScroll: true });

export function ResultPanel({ result }: { result: UseQueryResult<Answered> }): ReactNode {
  const { types, query } = useExplorer();
  const last = useLastAnswer(query, result);
  const isListed = typeIn(types, query.type).operations.includes("list");
  const answer = isListed ? last : undefined;
  const [intent, setIntent] = useState<Intent>();
  const [written, setWritten] = useState<Written>();
  const shown = answer?.query ?? query;
  const { type } = shown;
  const { operations, actions } = typeIn(types, type);
  const data = answer?.error ? undefined : answer?.data;
  const page = Array.isArray(data) ? undefined : data;

  // biome-ignore lint/correctness/useExhaustiveDependencies: a new page and a new receipt are read from the top.
  useEffect(() => {
    document.querySelector("#result .panel-body")?.scrollTo(0, 0);
  }, [type, shown.page, shown.cursor, written]);

  const actionButtons = (id?: string): ReactNode[] =>
    Object.entries(actions)
      .filter(([, { on }]) => (on === "item") === (id !== undefined))
      .map(([method, { description }]) => (
        <button
          key={method}
          type="button"
          className="button small"
          title={description}
          aria-label={id && `${method} ${type} ${id}`}
          onClick={() => setIntent({ method, type, id })}
        >
          {method}
        </button>
      ));

  const tools = ({ id }: Row): ReactNode => (
    <>
      {actionButtons(id)}
      {operations.includes("update") && (
        <IconButton
          name="edit"
          label={`Edit ${type} ${id}`}
          onClick={() => setIntent({ method: "update", type, id })}
        />
      )}
      {operations.includes("delete") && (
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

  const Form = intent && (Object.hasOwn(wording, intent.method) ? WriteDialog : ActionDialog);
  return (
    <>
      <Panel
        id="result"
        title="Result"
        hint={shown.summary ? "Grouped by the database" : "Nested by the client"}
        busy={result.isFetching}
        tools={
          operations.includes("create") && (
            <button
              type="button"
              className="button small primary"
              onClick={() => setIntent({ method: "create", type })}
            >
              <Icon name="plus" /> New {type}
            </button>
          )
        }
        footer={page && <Pager result={page} />}
      >
        {actionButtons().length > 0 && (
          <div className="collection-actions">
            <span className="hint">Actions</span>
            {actionButtons()}
          </div>
        )}
        {written?.type === type && (
          <Receipt
            written={written}
            onDismiss={() => {
              setWritten(undefined);
              focusPanel();
            }}
          />
        )}
        {!answer && <p className="empty">{isListed ? "Loading…" : `The API does not list ${type} records.`}</p>}
        {answer?.error && <Refusal error={answer.error} onSwitch={focusPanel} />}
        {Array.isArray(data) && shown.summary && <Chart groups={data} summary={shown.summary} />}
        {page?.data.length === 0 && (
          <p className="empty">{page.meta.count ? "This page is past the end." : `No ${type} matches.`}</p>
        )}
        {page && page.data.length > 0 && <Records rows={page.data} selection={shown} actions={tools} />}
      </Panel>
      {intent && Form && <Form intent={intent} onClose={finish} />}
    </>
  );
}
