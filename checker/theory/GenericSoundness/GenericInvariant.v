(** What the symbols, the lemmas and the cases of the checker mean under dictionaries. No theorem's statement depends on it. *)

From Coq Require Import List Arith Bool NArith Lia.
From Featherstep.Facts Require Import HalfFacts.
From Featherstep.Spec Require Import Options Reduction FGG FGGTyping TL Dictionaries Casts GenericRelation.
From Featherstep.Spec Require FG Values Repaired.
From Featherstep.Facts Require Import ReductionFacts Lists TLFacts.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Certificate Symbols TargetMachine.
From Featherstep.Checker Require Symbolic.
From Featherstep.Soundness Require Import TargetRuns.
From Featherstep.Soundness Require Invariant.
From Featherstep.GenericChecker Require Import Erasure Knowledge Relating SourceMachine GenericRules.
From Featherstep.GenericSoundness Require Import Codes KnowledgeFacts Heads.
Import ListNotations.

(** Every well-typed call of a method of this name returns, on a receiver that is [small]. *)
Definition always_returns D (small : FGG.exp -> Prop) m :=
  forall w R us ws, small w -> well D w -> spec_of D [] (own w) m = Some R -> has D [] (own w) m = true ->
  Forall (ground D) us -> meet D [] us (map (fill us) (own_bounds R)) = true -> Forall2 (typed D) ws (map (fill us) (params R)) ->
  exists n u, steps (FGG.step D) n (Node (OCall m us) (w :: ws)) u /\ typed D u (fill us (result R)).

(** What the checker has found in the text of the two programs. *)
Record sound_setting T := {
  erasure_sound : sound_erasure T;
  same_target : Symbolic.target (erased T) = target T;
  printers_sound : others_are_quiet (source T) (printers T) = true;
  returns_sound : forall m, In m (returns T) -> always_returns (source T) (fun _ => True) m;
  casting_sound : forall asserted coerced, casting T = Some (asserted, coerced) ->
    has_reps T = true /\ exists rank, has_helpers (source T) rank asserted coerced (target T) }.

Notation observation T h := (HalfFacts.observation (FGG.step (source T)) (FGG.panic (source T)) (FGG.writes (source T)) (target T) h).
Notation go_together T h := (HalfFacts.go_together (FGG.step (source T)) (FGG.panic (source T)) (FGG.writes (source T)) (target T) h).

Section Invariant.
Variables (T : setting) (h : Repaired.half).
Notation D := (source T).
Notation Phi := (target T).
Notation r := (has_reps T).
Notation values k := (values D r (method D r Phi h k)).
Notation entry := (entry D r Phi h).
Notation at_head := (at_head D r Phi h).
Notation is_held := (is_held D r Phi h).
Notation is_coercion := (is_coercion D r Phi h).
Notation serves := (serves D r Phi h).
Notation is_value := (is_value T).
Notation is_argument := (is_argument T).

Inductive denotes (W : world) k : symbol -> exp -> Prop :=
| denotes_data c ps Vs : Forall2 (denotes W k) ps Vs -> denotes W k (Data c ps) (apps (Con c) Vs)
| denotes_closure env B Vs : Forall2 (denotes W k) env Vs -> denotes W k (Closure env B) (subst 0 Vs (Lam B))
| denotes_name m s : denotes W k (Name m s) (Meth m s)
| denotes_whole v i w V : is_value W v w -> at_head k i w V -> denotes W k (Whole v i) V
| denotes_inner v w V : is_value W v w -> values k (own w) w V -> denotes W k (Inner v) V
| denotes_at v t w u V : is_value W v w -> is_type T W t u -> values k u w V -> denotes W k (At v t) V
| denotes_entry v m w Y : is_value W v w -> entry k (own w) m Y -> denotes W k (Entry v m) Y
| denotes_related m s Y : entry k (TNamed s []) m Y -> denotes W k (Related m s) Y
| denotes_held f A v m w Y V F : denotes W k f Y -> denotes W k A V -> is_value W v w -> name_in f = Some m -> is_held k m w Y V F ->
    denotes W k (Held f [A] [v]) F
| denotes_coercion t i u C : is_argument W t u -> is_coercion k u i C -> denotes W k (Coercion t i) C
| denotes_represents t u : is_argument W t u -> denotes W k (Represents t) (rep u)
| denotes_exit x w X : nth_error W x = Some (w, X) -> closed_value X -> denotes W k (Exit x) X
| denotes_any V : closed_value V -> denotes W k Any V
| denotes_bare v c : is_value W v (Literal c) -> denotes W k (Bare v) (Lit c).

(** * Runs of FGG *)

Definition is_scope W (env : scope) ts ws := Forall2 (is_argument W) (fst env) ts /\ Forall2 (is_value W) (snd env) ws.

Inductive fg_context W : list fg_frame -> (FGG.exp -> FGG.exp) -> Prop :=
| fg_hole : fg_context W [] (fun e => e)
| fg_operand o vs es env L ws ts us C : Forall2 (is_value W) vs ws -> is_scope W env ts us -> fg_context W L C ->
    fg_context W (Frame o vs es env :: L) (fun e => C (Node (close ts us o) (ws ++ e :: map (FGG.subst ts us) es))).

Inductive fg_means W : fg_run -> FGG.exp -> Prop :=
| fg_eval e env ts us L C : is_scope W env ts us -> fg_context W L C -> fg_means W (Eval e env, L) (C (FGG.subst ts us e))
| fg_apply o vs env ws ts us L C : Forall2 (is_value W) vs ws -> is_scope W env ts us -> fg_context W L C ->
    fg_means W (Apply o vs env, L) (C (Node (close ts us o) ws))
| fg_return v w L C : is_value W v w -> fg_context W L C -> fg_means W (Return v, L) (C w).

(** * Lemmas *)

Fixpoint value_part (it : FGG.exp * type) fs :=
  match fs with
  | [] => Some it
  | f :: fs => t <- nth_error (fields D (head (snd it))) f ;; w <- nth_error (parts_in (fst it)) f ;; value_part (w, inst (arguments (snd it)) t) fs
  end.

Definition in_view k view w t V :=
  match view with
  | AsWhole => values k t w V
  | AsInner => values k (own w) w V
  | AsBare => exists c, w = Literal c /\ V = Lit c
  | AsEntry m => entry k (own w) m V
  | AsHeld m => exists Y U, is_held k m w Y U V
  end.

(** The TL values of a shape, for the operands [ws] with their types, and the types [ts] with the heads of their bounds. *)
Inductive shaped k (ws : list (FGG.exp * type)) (ts : list (type * N)) : shape -> exp -> Prop :=
| shaped_any V : closed_value V -> shaped k ws ts SAny V
| shaped_method m s : shaped k ws ts (SMethod m s) (Meth m s)
| shaped_literal c : shaped k ws ts (SLiteral c) (Lit c)
| shaped_data c ps Vs : Forall2 (shaped k ws ts) ps Vs -> shaped k ws ts (SData c ps) (apps (Con c) Vs)
| shaped_closure ps B Vs : Forall2 (shaped k ws ts) ps Vs -> shaped k ws ts (SClosure ps B) (subst 0 Vs (Lam B))
| shaped_related t w V : values k (inst [] (plain_type t)) w V -> shaped k ws ts (SRelated t) V
| shaped_entry m s Y : entry k (TNamed s []) m Y -> shaped k ws ts (SEntry m s) Y
| shaped_part x fs view w t V : (it <- nth_error ws x ;; value_part it fs) = Some (w, t) -> in_view k view w t V -> shaped k ws ts (SPart x fs view) V
| shaped_evidence p t i C : nth_error ts p = Some (t, i) -> is_coercion k t i C -> shaped k ws ts (SEvidence p) C
| shaped_representation p t i : nth_error ts p = Some (t, i) -> shaped k ws ts (SRepresentation p) (rep t)
| shaped_bounded x fs p w t u i V : (it <- nth_error ws x ;; value_part it fs) = Some (w, t) -> nth_error ts p = Some (u, i) ->
    at_head k i w V -> shaped k ws ts (SBounded x fs p) V.

(** What a lemma, whose variables are [ws], says of the two results. *)
Definition promised t g ws k w V :=
  match g with
  | Result => values k t w V
  | Formula f => typed D w t /\ exists c, Invariant.formula_value (map (code T) (ws ++ [w])) f = Some (FG.Node (FG.OLiteral c) []) /\ V = scalar c
  | Nothing => False
  end.

Definition meets_bounds ts bs := Forall (ground D) ts /\ meet D [] ts (map (inst ts) bs) = true.

(** A declaration's lemma asks nothing at index 0, so that an entry may assume it there. *)
Definition lemma_holds k L :=
  forall M, lookup D (of_name L) (of_receiver L) = Some M ->
  match of_argument L, of_function L with
  | None, SDeclared =>
      forall ts Cs, 0 < k -> Forall3 (GenericRelation.is_evidence D r Phi h (k - 1)) ts (map (inst ts) (receiver_bounds M)) Cs ->
      reaches Phi (applied (of_name L) (of_receiver L) ts (Cs ++ reps r ts)) (serves k M ts)
  | None, p => forall ts Y, meets_bounds ts (receiver_bounds M) -> shaped k [] (combine ts (map head (receiver_bounds M))) p Y -> serves k M ts Y
  | Some p, f =>
      forall w ws more us F A, let ts := arguments (own w) ++ us in let all := (w :: ws) ++ more in
      let types := map (inst ts) (variable_types L M) in
      let shaped := shaped k (combine all types) (combine ts (map head (type_variables M))) in
      head (own w) = of_receiver L -> meets_bounds ts (type_variables M) -> Forall2 (typed D) all types ->
      Forall2 Invariant.matches (patterns L M) (map (code T) (w :: ws)) -> shaped f F -> shaped p A ->
      go_together T h (promised (inst ts (result_type M)) (of_result L) all) k (Node (OCall (of_name L) us) (w :: ws)) (App F A)
  end.

Definition lemmas_hold k := forall j L, j <= k -> In L (claims T) -> lemma_holds j L.

(** * Cases *)

(** [G] holds once the two sides have ended as the aim says. *)
Definition continues (W : world) k aim (G : nat -> FGG.exp -> exp -> Prop) :=
  exists t ws (R : exp -> exp), is_type T W (aim_type aim) t /\ Forall2 (is_value W) (aim_variables aim) ws /\
    match aim_exit aim with None => R = (fun V => V) | Some x => exists u X, nth_error W x = Some (u, X) /\ R = App X end /\
    forall j w V, j <= k -> promised t (aim_gives aim) ws j w V -> G j w (R V).

Definition has_returned W '(m, ts, vs) w :=
  exists us ws, Forall2 (is_argument W) ts us /\ Forall2 (is_value W) vs ws /\ arrives (FGG.step D) (FGG.writes D) (Node (OCall m us) ws) w.
Definition true_calls W (calls : list GenericRules.call) := Forall (fun it => exists w, is_value W (snd it) w /\ has_returned W (fst it) w) calls.

Definition claim W k work :=
  match work with
  | Starting M ts v run =>
      forall us E, Forall2 (is_argument W) ts us -> tl_means (denotes W k) run E ->
      match v with
      | None => reaches Phi E (fun Y => Values.function Y /\ takes_receiver D r Phi h k M us Y)
      | Some v => forall w, is_value W v w -> reaches Phi E (fun F => value F /\ takes_arguments D r Phi h k M us w F)
      end
  | Relating calls aim fg tl =>
      forall e G, true_calls W calls -> fg_means W fg e -> observation T h G -> continues W k aim G ->
      match tl with
      | Running run => forall E, tl_means (denotes W k) run E -> G k e E
      | Receiving run A L =>
          forall E U R N F, tl_means (denotes W k) run E -> denotes W k A U -> tl_context (denotes W k) L R ->
          steps (step Phi) N E F -> value F -> G k e (R (App F U))
      end
  end.

Definition holds c := forall W k, knows T W (known c) -> lemmas_hold k -> claim W k (work c).

End Invariant.
