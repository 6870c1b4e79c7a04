(** What the checker's symbolic values and cases mean. This is the invariant of a case in the manual.
    No theorem's statement depends on it. *)

From Coq Require Import List Arith.
From Featherstep.Facts Require Import HalfFacts.
From Featherstep.Spec Require Import Reduction FG Typing TL Values Repaired Layouts LayoutRelation.
From Featherstep.Facts Require Import ReductionFacts TypingFacts TLFacts PatternFacts MatchingFacts ValueFacts.
From Featherstep.Translation Require Import Calls Quiet.
From Featherstep.Checker Require Import Certificate Symbolic Rules.
From Featherstep.Soundness Require Export TargetRuns.
Import ListNotations.

Section Typed.
Variable D : decls.

Inductive has_type : FG.exp -> type -> Prop :=
| struct_has_type s ts ws t : declaration D s = Some ts -> Forall2 has_type ws ts ->
    subtype D (TStruct s) t -> has_type (Struct s ws) t
| scalar_has_type c t : is_allowed D c = true -> subtype D (TStruct (kind c)) t -> has_type (Literal c) t.

(** [call] reduces to a value of type [t]. *)
Definition returns_at call t := exists n r, steps (FG.step D) n call r /\ has_type r t.

(** Whether every well-typed call of method [m] of struct [s] has the property [P]. *)
Definition each_call m s (P : FG.exp -> type -> Prop) :=
  forall M ws, lookup D m s = Some M -> Forall2 has_type ws (variables M) ->
  P (Node (OCall m) ws) (result (signature M)).

End Typed.

(** What the checker has found in the text of the two programs. *)
Record sound_theory T := {
  layout_valid : is_valid (forms T) = true;
  inhabitants_complete : forall w t, has_type (source T) w t -> In (own w) (inhabitants T t);
  inhabitants_sound : forall s t, In s (inhabitants T t) -> subtype (source T) (TStruct s) t;
  methods_typed : Forall (t_func (source T)) (methods (source T));
  target_closed : forall m s F, definition (target T) m s = Some F -> closed F;
  returns_sound : forall m s, In m (returns T) -> each_call (source T) m s (returns_at (source T));
  loops_sound : forall m s, Effects.listed (loops T) m s = true ->
    each_call (source T) m s (fun call _ => forall n w, steps (FG.step (source T)) n call w -> ~ FG.value w);
  printers_sound : Effects.others_are_quiet (source T) (printers T) = true }.

Notation observation T h := (HalfFacts.observation (FG.step (source T)) (FG.panic (source T)) FG.writes (target T) h).
Notation go_together T h := (HalfFacts.go_together (FG.step (source T)) (FG.panic (source T)) FG.writes (target T) h).

Section Invariant.
Variables (T : theory) (h : half).
Notation D := (source T).
Notation Phi := (target T).
Notation method := (method (forms T) D Phi h).
Notation entry_at := (entry_at (forms T) D Phi h).
Notation related := (related (forms T) D Phi h).
Notation values k := (values (forms T) D (entry_at k)).
Notation all_related k := (all_related (forms T) D (entry_at k)).

(** * Symbolic values *)

(** An FG value for each unknown, and a TL value for each exit. *)
Definition world := list (FG.exp * TL.exp).

Definition extends (W W' : world) := forall x p, nth_error W x = Some p -> nth_error W' x = Some p.

Inductive means (W : world) : term -> FG.exp -> Prop :=
| means_unknown x t w X : nth_error W x = Some (w, X) -> has_type D w t -> means W (Unknown x t) w
| means_part v s f ws w : means W v (Struct s ws) -> nth_error ws f = Some w -> means W (Part v s f) w
| means_built s vs ws : Forall2 (means W) vs ws -> has_type D (Struct s ws) (TStruct s) ->
    means W (Built s vs) (Struct s ws)
| means_scalar c : is_allowed D c = true -> means W (Scalar c) (Literal c)
| means_computed p vs ws c : Forall2 (means W) vs ws -> FG.primitive p ws = Gives c -> is_allowed D c = true ->
    means W (Computed p vs (kind c)) (Literal c).

(** [Y] is related to method [m] of struct [s], if it is called by the form [fs] and has the operands [us] already. *)
Definition callable k fs m s us Y := function Y /\ exists M, lookup D m s = Some M /\ method k fs M us Y.

Definition entry k m w := callable k (entry_form (forms T)) m (own w) (captured (forms T) w).

(** The form, the method and the first operands of a function that is related. *)
Inductive called_by W : symbol -> list form -> FG.method -> list FG.exp -> Prop :=
| called_entry v m w M : means W v w -> lookup D m (own w) = Some M ->
    called_by W (Entry v m) (entry_form (forms T)) M (captured (forms T) w)
| called_related m s M : entry_takes_receiver (forms T) = true -> lookup D m s = Some M ->
    called_by W (Related m s) (entry_form (forms T)) M []
| called_name m s M : lookup D m s = Some M -> called_by W (Name m s) (method_form (forms T)) M [].

(** [F] is what such a function [Y] makes of the applications [As], after which it has the operands [ws]. *)
Definition is_held k fs M us Y As ws F :=
  function Y /\ method k fs M us Y /\ leads Phi (apps Y As) F /\ closed_value F /\
  exists done later vs Vs, call_patterns fs (arity M) = done ++ later /\ spells done Vs As /\
    all_related k (types_in M done) vs Vs /\ ws = us ++ vs /\ ready (forms T) D Phi h M k later ws F.

Inductive denotes W k : symbol -> TL.exp -> Prop :=
| denotes_data c ps Vs : Forall2 (denotes W k) ps Vs -> denotes W k (Data c ps) (apps (Con c) Vs)
| denotes_closure env B Vs : Forall2 (denotes W k) env Vs -> denotes W k (Closure env B) (subst 0 Vs (Lam B))
| denotes_name m s : denotes W k (Name m s) (Meth m s)
| denotes_whole v i w V : means W v w -> values k (TIface i) w V -> denotes W k (Whole v i) V
| denotes_inner v w V : means W v w -> values k (TStruct (own w)) w V -> denotes W k (Inner v) V
| denotes_tagged v ps w Vs : means W v w -> Forall2 (denotes W k) ps Vs ->
    denotes W k (Tagged v ps) (apps (Con (Named (TStruct (own w)))) Vs)
| denotes_entry v m w Y : means W v w -> entry k m w Y -> denotes W k (Entry v m) Y
| denotes_related m s Y : entry_takes_receiver (forms T) = true -> callable k (entry_form (forms T)) m s [] Y ->
    denotes W k (Related m s) Y
| denotes_held f given vs Y As fs M us ws F : denotes W k f Y -> Forall2 (denotes W k) given As -> Forall2 (means W) vs ws ->
    called_by W f fs M us -> is_held k fs M us Y As ws F -> denotes W k (Held f given vs) F
| denotes_exit x w X : nth_error W x = Some (w, X) -> closed_value X -> denotes W k (Exit x) X
| denotes_any V : closed_value V -> denotes W k Any V
| denotes_bare v c : means W v (Literal c) -> denotes W k (Bare v) (Lit c)
| denotes_noted v V w U : means W v w -> values k (TStruct (own w)) w U -> denotes W k V U -> denotes W k (Noted v V) U.

(** * Symbolic runs *)

Inductive fg_context W : list fg_frame -> (FG.exp -> FG.exp) -> Prop :=
| fg_hole : fg_context W [] (fun e => e)
| fg_operand o vs es env K ws us C : Forall2 (means W) vs ws -> Forall2 (means W) env us -> fg_context W K C ->
    fg_context W (Frame o vs es env :: K) (fun e => C (Node (close us o) (ws ++ e :: map (FG.subst us) es))).

Inductive fg_means W : fg_run -> FG.exp -> Prop :=
| fg_eval e env us K C : Forall2 (means W) env us -> fg_context W K C -> fg_means W (Eval e env, K) (C (FG.subst us e))
| fg_apply o vs env ws us K C : Forall2 (means W) vs ws -> Forall2 (means W) env us -> fg_context W K C ->
    fg_means W (Apply o vs env, K) (C (Node (close us o) ws))
| fg_return v w K C : means W v w -> fg_context W K C -> fg_means W (Return v, K) (C w).

(** * Lemmas *)

Fixpoint value_part w t fs :=
  match fs, w, t with
  | [], _, _ => Some (w, t)
  | f :: fs, Node _ ws, TStruct s => u <- nth_error (fields D s) f ;; w <- nth_error ws f ;; value_part w u fs
  | _, _, _ => None
  end.

Definition in_view k view w t V :=
  match view with
  | AsWhole => values k t w V
  | AsInner => values k (TStruct (own w)) w V
  | AsBare => exists c, w = Literal c /\ V = Lit c
  | AsEntry m => entry k m w V
  | AsHeld m =>
      exists M Y U, lookup D m (own w) = Some M /\ values k (TStruct (own w)) w U /\ is_held k (entry_form (forms T)) M [] Y [U] [w] V
  end.

(** The TL values of a shape, for a call whose operands are [ws], of the types [ts]. *)
Inductive shaped k ws ts : shape -> TL.exp -> Prop :=
| shaped_any V : closed_value V -> shaped k ws ts SAny V
| shaped_method m s : shaped k ws ts (SMethod m s) (Meth m s)
| shaped_literal c : shaped k ws ts (SLiteral c) (Lit c)
| shaped_data c ps Vs : Forall2 (shaped k ws ts) ps Vs -> shaped k ws ts (SData c ps) (apps (Con c) Vs)
| shaped_closure ps B Vs : Forall2 (shaped k ws ts) ps Vs -> shaped k ws ts (SClosure ps B) (subst 0 Vs (Lam B))
| shaped_related t w V : values k t w V -> shaped k ws ts (SRelated t) V
| shaped_entry m s Y : callable k (entry_form (forms T)) m s [] Y -> shaped k ws ts (SEntry m s) Y
| shaped_part x fs view w t w' t' V : nth_error ws x = Some w -> nth_error ts x = Some t ->
    value_part w t fs = Some (w', t') -> in_view k view w' t' V -> shaped k ws ts (SPart x fs view) V.

Fixpoint value_at w fs :=
  match fs, w with [], _ => Some w | f :: fs, Node _ ws => w <- nth_error ws f ;; value_at w fs | _, _ => None end.

Fixpoint formula_value ws f :=
  match f with
  | FPart x fs => w <- nth_error ws x ;; value_at w fs
  | FLiteral c => Some (Literal c)
  | FOp p fs => us <- each_some (formula_value ws) fs ;; match FG.primitive p us with Gives c => Some (Literal c) | _ => None end
  end.

(** What a lemma, whose variables are [ws], says of the two results. *)
Definition promised t g ws k w V :=
  match g with
  | Result => values k t w V
  | Formula f => has_type D w t /\ exists c, formula_value (ws ++ [w]) f = Some (Literal c) /\ V = scalar c
  | Nothing => False
  end.

(** [e] and [E] go together up to their first print. Unlike [go_together], it stays true as [e] takes steps. *)
Definition stands_in (A : nat -> FG.exp -> TL.exp -> Prop) k :=
  red_rel_exp D Phi h (fun k' r R => A (k - k') r R \/ exists b e, FG.writes b r e) k.

(** [G] holds once the two sides have ended as the goal says. *)
Definition continues (W : world) k goal (G : nat -> FG.exp -> TL.exp -> Prop) :=
  match goal with
  | Returns t => forall j w V, j <= k -> values j t w V -> G j w V
  | Passes t x =>
      exists u X, nth_error W x = Some (u, X) /\ forall j w V, j <= k -> values j t w V -> G j w (App X V)
  | Promised t g vs => exists ws, Forall2 (means W) vs ws /\ forall j w V, j <= k -> promised t g ws j w V -> G j w V
  end.

(** With unknowns that are related at [k], [e] and [E] are related at [k] less the lead. *)
Definition owes W k goal lead e E :=
  forall G, observation T h G -> continues W k goal G -> G (k - count h lead 0) e E.

Inductive matches : pattern -> FG.exp -> Prop :=
| matches_any w : matches AnyValue w
| matches_literal c : matches (ThisLiteral c) (Literal c)
| matches_struct s ps ws : Forall2 matches ps ws -> matches (ThisStruct s ps) (Struct s ws).

Definition lemma_holds k L :=
  match of_argument L with
  | None =>
      let '(fs, ts, p) := called T L in
      forall ws Y, Forall2 (has_type D) ws ts -> shaped k ws ts p Y -> callable k fs (of_name L) (of_receiver L) ws Y
  | Some p =>
      forall M ws us F A, lookup D (of_name L) (of_receiver L) = Some M ->
      Forall2 (has_type D) ws (variables M) -> Forall2 (has_type D) us (accumulators L) ->
      Forall2 matches (patterns L M) ws -> Forall2 (has_type D) ws (operand_types L M) ->
      shaped k (ws ++ us) (operand_types L M ++ accumulators L) (of_function L) F ->
      shaped k (ws ++ us) (operand_types L M ++ accumulators L) p A ->
      go_together T h (promised (result (signature M)) (of_result L) (ws ++ us)) k (Node (OCall (of_name L)) ws) (App F A)
  end.

Definition lemmas_hold k := forall j L, j <= k -> In L (claims T) -> lemma_holds j L.

(** * Cases *)

Definition true_fact W fact :=
  match fact with
  | Among v ss => exists w, means W v w /\ In (own w) ss
  | Truth v b => means W v (Literal (LBool b))
  | Same a b => forall W' w u, extends W W' -> means W' a w -> means W' b u -> w = u
  end.
Definition true_facts W := Forall (true_fact W).

Definition true_calls W (calls : list (N * list term * term)) :=
  Forall (fun '(m, vs, r) =>
    exists ws w, Forall2 (means W) vs ws /\ means W r w /\ arrives (FG.step D) FG.writes (Node (OCall m) ws) w) calls.

(** [E] reaches a function that has the operands [ws], and takes the applications [ps] as the relation asks. *)
Definition comes_to_take k M ps ws E :=
  exists N F, steps (TL.step Phi) N E F /\ TL.value F /\
    takes (forms T) D Phi (entry_at k) M (fun vs => related k (result (signature M)) (FG.subst vs (body M))) ps ws F.

Definition claim W k c :=
  let owes := owes W k (wanted c) (lead c) in
  match tl c with
  | Running run => forall e E, fg_means W (fg c) e -> tl_means (denotes W k) run E -> owes e E
  | Starting run M ps vs => forall ws E, Forall2 (means W) vs ws -> tl_means (denotes W k) run E -> comes_to_take k M ps ws E
  | Receiving run given A K =>
      forall e E Us U R N F, fg_means W (fg c) e -> tl_means (denotes W k) run E -> Forall2 (denotes W k) given Us -> denotes W k A U ->
      tl_context (denotes W k) K R -> steps (TL.step Phi) N (apps E Us) F -> TL.value F -> owes e (R (App F U))
  | StandIn run spent t g vs K =>
      forall e e' ws R E, fg_means W (fg c) e -> fg_means W run e' -> Forall2 (means W) vs ws -> tl_context (denotes W k) K R ->
      stands_in (promised t g ws) (k - count h spent 0) e' E -> owes e (R E)
  end.

(** A world and an index of which a case's knowledge is true. *)
Record situation W k c := {
  all_unknowns : length W = unknowns c;
  all_facts : true_facts W (known c);
  all_calls : true_calls W (calls c);
  all_lemmas : lemmas_hold k }.

Definition holds c := forall W k, situation W k c -> claim W k c.

End Invariant.
