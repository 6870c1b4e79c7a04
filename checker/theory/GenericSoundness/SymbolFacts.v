(** What the checker sees of a symbol under dictionaries is true of each value that it stands for. *)

From Coq Require Import List Arith Bool NArith Lia.
From Featherstep.Facts Require Import HalfFacts.
From Featherstep.Spec Require Import Options Reduction FGG FGGTyping TL Dictionaries Casts GenericRelation.
From Featherstep.Spec Require FG Values Repaired.
From Featherstep.Facts Require Import ReductionFacts Lists TLFacts.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Import Certificate Symbols TargetMachine.
From Featherstep.Checker Require Symbolic.
From Featherstep.Soundness Require Import TargetRuns.
From Featherstep.Soundness Require Invariant Observations SymbolicValues SymbolicScalars.
From Featherstep.Generics Require Import FGGFacts GenericClosure Evidence Checks GenericPrimitives.
From Featherstep.GenericChecker Require Import Erasure Knowledge Subtyping Relating SourceMachine GenericRules.
From Featherstep.GenericSoundness Require Import Codes KnowledgeFacts SubtypingFacts Heads GenericInvariant.
Import ListNotations.

Notation same_con_eq := SymbolicValues.same_con_eq.
Notation same_exp_eq := SymbolicValues.same_exp_eq.
Notation extends_refl := SymbolicValues.extends_refl.
Notation extends_trans := SymbolicValues.extends_trans.

Section Symbols.
Variables (T : setting) (h : Repaired.half).
Hypothesis checked : sound_setting T.
Set Default Proof Using "All".
Notation D := (source T).
Notation Phi := (target T).
Notation r := (has_reps T).
Notation values k := (values D r (method D r Phi h k)).
Notation denotes := (denotes T h).
Let erasure := erasure_sound _ checked.

Lemma denotes_later W W' k j V : extends W W' -> j <= k -> forall U, denotes W k V U -> denotes W' j V U.
Proof.
  intros ? ?; induction V as [V IH] using SymbolicValues.symbol_induction; inversion 1; subst; try match type of IH with _ /\ _ => destruct IH as [? ?%Forall_inv] end.
  all: econstructor; eauto using pairs_each, value_later, type_later, argument_later, values_monotone, entry_monotone, at_head_monotone, held_monotone, coercion_monotone.
Qed.

Lemma denotes_closed W k V : forall U, denotes W k V U -> closed_value U.
Proof.
  induction V as [V IH] using SymbolicValues.symbol_induction; intros U H; inversion H; subst.
  all: try solve [assumption | eapply are_values; eassumption | eauto using at_head_closed, rep_closed | now repeat constructor].
  1: eauto using closed_value_apps, pairs_all_right.
  1: eauto using closure_closed, pairs_all_right.
  all: match goal with related : entry _ _ _ _ _ _ _ _ |- _ => apply related
    | related : is_coercion _ _ _ _ _ _ _ _ |- _ => apply related | held : is_held _ _ _ _ _ _ _ _ _ _ |- _ => apply held end.
Qed.

Lemma plainly W k : plain (denotes W k).
Proof.
  split; [apply denotes_closed | | |]; intros; (split; [inversion 1; eauto|]); [intros (? & -> & ?) | intros (? & -> & ?) | intros ->]; now constructor.
Qed.

Lemma all_denote_closed W k Vs Us : Forall2 (denotes W k) Vs Us -> Forall closed_value Us.
Proof. apply are_closed, plainly. Qed.

Lemma is_tl_context W k L R : tl_context (denotes W k) L R -> TLFacts.context Phi R.
Proof. apply target_context, plainly. Qed.

Lemma tl_context_later W W' k j L R : extends W W' -> j <= k -> tl_context (denotes W k) L R -> tl_context (denotes W' j) L R.
Proof. intros ? ?; apply context_weaken; eauto using denotes_later. Qed.

Lemma tl_means_later W W' k j run E : extends W W' -> j <= k -> tl_means (denotes W k) run E -> tl_means (denotes W' j) run E.
Proof. intros ? ?; apply run_weaken; eauto using denotes_later. Qed.

Lemma enter_sound W k G X A U L R run : denotes W k G X -> denotes W k A U -> tl_context (denotes W k) L R ->
  enter_in (definition Phi) G A L = Some run -> exists N E, steps (step Phi) (S N) (R (App X U)) E /\ tl_means (denotes W k) run E.
Proof. apply enter_in_sound; [apply plainly | reflexivity]. Qed.

Lemma lemmas_smaller k j : lemmas_hold T h k -> j <= k -> lemmas_hold T h j.
Proof. intros H ? i L ?; apply H; lia. Qed.

Lemma tuple_sound W k Vs Us : Forall2 (denotes W k) Vs Us -> denotes W k (tuple_of Vs) (tuple Us).
Proof. intros H; unfold tuple_of, tuple; rewrite (pairs_length _ _ _ H); now constructor. Qed.

Lemma built_sound W k c Vs Us : Forall2 (denotes W k) Vs Us -> denotes W k (Data c [tuple_of Vs]) (built c Us).
Proof. intros; apply (denotes_data _ _ _ _ _ _ [_]); auto using tuple_sound. Qed.

Lemma items_sound W k V U Vs : denotes W k V U -> items V = Some Vs -> exists Us, U = tuple Us /\ Forall2 (denotes W k) Vs Us.
Proof. unfold items; intros HV H; succeeds. apply same_con_eq in Heqb as ->; inversion HV as [? ? Us all| | | | | | | | | | | | |]. exists Us; now rewrite (pairs_length _ _ _ all). Qed.

Lemma images_sound W k us ws Vs : Forall3 (values k) us ws Vs -> forall vs ts, Forall2 (is_value T W) vs ws -> Forall2 (is_argument T W) ts us ->
  Forall2 (denotes W k) (zip_with At vs ts) Vs.
Proof. induction 1; intros ? ? Hvs Hts; invert Hvs; invert Hts; constructor; eauto using denotes_at, argument_type. Qed.

Lemma all_represent W k ts us : Forall2 (is_argument T W) ts us -> Forall2 (denotes W k) (map Represents ts) (map rep us).
Proof. induction 1; simpl; auto using denotes_represents. Qed.

Lemma representing_sound W k ts us : Forall2 (is_argument T W) ts us -> Forall2 (denotes W k) (representing T ts) (reps r us).
Proof. unfold representing, reps; destruct r; [apply all_represent | constructor]. Qed.

Lemma scalar_sound W k v c : is_value T W v (Literal c) -> denotes W k (Inner v) (scalar c).
Proof. intros H; apply (denotes_inner _ _ _ _ _ _ _ H), red_rel_scalar. now destruct H as [_ H]; inversion H. Qed.

Section Known.
Variables (W : world) (k : nat) (F : knowledge).
Hypothesis known : knows T W F.

Lemma seen_sound V U : denotes W k V U -> denotes W k (seen T F V) U.
Proof.
  intros H; pose proof H as H'; destruct H' as [| | | | |v t w u ? Hv Ht HV%values_at_head| | | | | | | |]; try assumption. cbn [seen].
  destruct head_of eqn:Hh; [use head_sound in Hh as <-; eauto | assumption]. destruct is_interface eqn:?; econstructor; eauto. eapply at_struct; eassumption.
Qed.

Lemma by_form_sound V U V' : denotes W k V U -> by_form T F V = Some V' -> denotes W k V' U.
Proof.
  intros [| | |v i w ? Hv HV|v w ? Hv HV| | | | | |t u Ht| | |] found; try easy; cbn [by_form] in found; succeeds.
  - unfold at_head in HV; rewrite Heqb in HV; destruct HV as (_ & X & Ys & -> & ? & slots); apply built_sound; constructor; [econstructor; eauto|].
    induction slots; constructor; eauto using denotes_entry.
  - use struct_sound in Heqo as <-; eauto. rewrite (proj1 (well_own _ _ (proj2 Hv))) in HV.
    apply scalar_values in HV as (c & -> & -> & _); [apply (denotes_data _ _ _ _ _ _ [_]); auto using denotes_bare | assumption].
  - use struct_sound in Heqo as <-; eauto. destruct (value_parts T W erasure F known _ _ Hv) as [Hvs Hts]; eapply instances_sound in Heqo0; eauto.
    destruct Hv as [_ Hw]; destruct Hw as [s ts ws Hs|c [? _]%andb_prop]; [|simpl in *; congruence].
    apply values_bare in HV as (_ & _ & ? & _ & -> & (? & Vs & [= <-] & -> & ?)); auto using struct_no_interface.
    apply built_sound, Forall2_app; eauto using images_sound, representing_sound.
  - apply argument_type in Ht; [|assumption]. use head_sound in Heqo as <-; eauto. rewrite (type_named T W erasure _ _ Ht) at 3.
    apply built_sound, all_represent; now apply type_arguments_sound.
Qed.

Lemma spelled_out_sound V U : denotes W k V U -> denotes W k (spelled_out T F V) U.
Proof. unfold spelled_out; intros ?%seen_sound; destruct by_form eqn:?; eauto using by_form_sound. Qed.

Lemma opened_sound V U c A : denotes W k V U -> opened T F V = Some (c, A) -> exists X, U = App (Con c) X /\ denotes W k A X.
Proof.
  unfold opened; intros HV%spelled_out_sound H; succeeds. inversion HV as [? ? ? one| | | | | | | | | | | | |]; inversion one as [|? X ? ? ? none]; invert none; now exists X.
Qed.

Lemma type_within_sound n : forall V U t, denotes W k V U -> type_within T n F V = Some t -> exists u, is_type T W t u /\ U = rep u.
Proof.
  induction n as [|n IH]; intros V U t HV H; cbn [type_within] in H; succeeds; try solve [invert HV; eauto using argument_type].
  inversion HV as [? ? ? one| | | | | | | | | | | | |]; inversion one as [|? ? ? ? HU none]; invert none; subst.
  destruct (items_sound _ _ _ _ _ HU Heqo) as (Us & -> & HUs); match goal with same : same_con _ _ = true |- _ => rewrite (same_con_eq _ _ same) end.
  enough (exists us, Forall2 (is_argument T W) l0 us /\ Us = map rep us) as (us & ? & ->) by (eexists; split; [eapply named_sound; eauto | reflexivity]).
  apply each_some_pairs in Heqo0; clear - Heqo0 HUs Heqb IH known erasure; revert Us HUs Heqb.
  induction Heqo0 as [|? ? ? ? Ht _ rest]; intros ? HUs all; invert HUs; [now exists []|]. apply andb_prop in all as [].
  use IH in Ht as (u & ? & ->); eauto. destruct (rest l'0) as (us & ? & ->); auto. exists (u :: us); eauto using ground_type.
Qed.

Lemma type_in_sound V U t : denotes W k V U -> type_in T F V = Some t -> exists u, is_type T W t u /\ U = rep u.
Proof. apply type_within_sound. Qed.

Lemma represents_sound t u V U : is_type T W t u -> denotes W k V U -> represents T F t V = true -> U = rep u.
Proof.
  unfold represents; intros [Ht _] HV H; succeeds. destruct (type_in_sound _ _ _ HV Heqo) as (x & [Hx _] & ->).
  f_equal; symmetry; eapply equal_types; eassumption.
Qed.

Lemma meets_sound ts us : Forall2 (is_argument T W) ts us -> forall bs rs, Forall2 (is_argument T W) bs rs ->
  all2 (meets T F) ts bs = true -> meet D [] us rs = true.
Proof.
  induction 1 as [|t u ? ? Ht%argument_type]; [| |assumption]; intros ? ? [|b x ? ? Hb%argument_type] all; try easy. apply andb_prop in all as [first ?].
  unfold meets in first; succeeds; use head_sound in Heqo as <-; eauto.
  repeat (apply andb_true_intro; split); eauto using below_subtype, within_sound. now rewrite (type_named T W erasure _ _ Hb).
Qed.

(** * Operands *)

Definition is_operand (it : term * term) (x : FGG.exp * type) :=
  is_value T W (fst it) (fst x) /\ is_type T W (snd it) (snd x) /\ below D (own (fst x)) (snd x).

Lemma part_sound fs : forall it x found, is_operand it x -> part T F it fs = Some found -> exists y, value_part T x fs = Some y /\ is_operand found y.
Proof.
  induction fs as [|f fs IH]; intros [v t] [w u] found Hx H; cbn [part value_part fst snd] in *; succeeds; eauto.
  destruct Hx as (Hv & Ht & Hu); simpl in Hv, Ht, Hu; use head_sound in Heqo as <-; eauto. rewrite Heqo0.
  apply below_bare in Hu as <-; [|destruct u; try reflexivity; now apply struct_no_interface].
  destruct (pairs_left _ _ _ _ _ (proj1 (value_parts T W erasure F known _ _ Hv)) Heqo2) as (y & Hy & ?); rewrite Hy; eapply IH, H.
  destruct (pairs_right _ _ _ _ _ (well_parts _ _ (proj2 Hv)) (map_nth_error _ _ _ Heqo0)) as (z & ? & _ & ?); replace z with y in * by congruence.
  do 2 (split; auto). eapply argument_type, instance_sound, Heqo1; auto using type_arguments_sound.
Qed.

End Known.

Definition are_operands W X ws ts :=
  Forall2 (is_operand W) (operand_values X) ws /\ Forall2 (fun it (x : type * N) => is_argument T W (fst it) (fst x) /\ snd it = snd x) (operand_types X) ts.

Lemma operands_later W W' X ws ts : extends W W' -> are_operands W X ws ts -> are_operands W' X ws ts.
Proof.
  intros ? [Hws Hts]; split; [revert Hws | revert Hts]; apply pairs_impl; [intros ? ? (? & ? & ?); split | intros ? ? []]; eauto using value_later, type_later, argument_later.
Qed.

Lemma combined_operands W vs ws ts us ps qs (heads : list N) : Forall2 (is_value T W) vs ws -> Forall2 (is_type T W) ts us -> Forall2 (typed D) ws us ->
  Forall2 (is_argument T W) ps qs -> are_operands W (Operands_of (combine vs ts) (combine ps heads)) (combine ws us) (combine qs heads).
Proof.
  intros Hvs Hts Hws Hps; split; simpl.
  - revert vs ts Hvs Hts; induction Hws as [|? ? ? ? []]; intros ? ? Hvs Hts; invert Hvs; invert Hts; constructor; [now split | auto].
  - revert heads; induction Hps; intros []; constructor; auto.
Qed.

Lemma operand_sound W F X ws ts x fs v t : knows T W F -> are_operands W X ws ts -> operand T F X x fs = Some (v, t) ->
  exists w u, (it <- nth_error ws x ;; value_part T it fs) = Some (w, u) /\ is_value T W v w /\ is_type T W t u.
Proof.
  unfold operand; intros known [Hws _] H; destruct nth_error eqn:Hx; [|easy]. destruct (pairs_left _ _ _ _ _ Hws Hx) as (it & -> & ?).
  eapply (part_sound W 0) in H as ([w u] & ? & ? & ? & _); eauto.
Qed.

Lemma operand_type W X ws ts p t i : are_operands W X ws ts -> nth_error (operand_types X) p = Some (t, i) ->
  exists u, nth_error ts p = Some (u, i) /\ is_argument T W t u.
Proof. intros [_ Hts] ([u j] & ? & ? & same)%(pairs_left _ _ _ _ _ Hts); simpl in *; subst; eauto. Qed.

Lemma shaped_monotone k j ws ts p : j <= k -> forall V, shaped T h k ws ts p V -> shaped T h j ws ts p V.
Proof.
  intros ?; induction p as [p IH] using SymbolicValues.shape_induction; intros V HV; invert HV;
    econstructor; eauto using pairs_each, values_monotone, entry_monotone, coercion_monotone, at_head_monotone.
  destruct view; simpl in *; eauto using values_monotone, entry_monotone. destruct H1 as (? & ? & ?); eauto using held_monotone.
Qed.

Lemma viewed_sound W k view v w t u U : is_value T W v w -> is_type T W t u -> in_view T h k view w u U -> denotes W k (viewed view v t) U.
Proof.
  destruct view; simpl; intros Hv Ht HU; eauto using GenericInvariant.denotes; [destruct HU as (c & -> & ->); now constructor|].
  destruct HU as (Y & V & held); pose proof held as (? & ? & _); econstructor; eauto using GenericInvariant.denotes; reflexivity.
Qed.

Lemma most_general_sound k X ws ts p : forall W F U V F', knows T W F -> are_operands W X ws ts -> shaped T h k ws ts p U ->
  most_general T X p F = Some (V, F') -> exists W', extends W W' /\ knows T W' F' /\ denotes W' k V U.
Proof.
  set (P p := forall W F U V F', knows T W F -> are_operands W X ws ts -> shaped T h k ws ts p U ->
    most_general T X p F = Some (V, F') -> exists W', extends W W' /\ knows T W' F' /\ denotes W' k V U).
  assert (all : forall ps Us, Forall2 (shaped T h k ws ts) ps Us -> Forall P ps -> forall W F Vs F', knows T W F -> are_operands W X ws ts ->
    in_order (most_general T X) ps F = Some (Vs, F') -> exists W', extends W W' /\ knows T W' F' /\ Forall2 (denotes W' k) Vs Us).
  { induction 1 as [|q U ps Us HU _ rest]; intros IH W F Vs F' known HX H; simpl in H; succeeds; [eauto using extends_refl|].
    inversion IH as [|? ? first others]; subst. destruct (first _ _ _ _ _ known HX HU Heqo) as (W1 & ? & ? & ?).
    use rest in Heqo0 as (W2 & ? & ? & ?); eauto using operands_later. exists W2; eauto 7 using extends_trans, denotes_later. }
  induction p as [p IH] using SymbolicValues.shape_induction; intros W F U V F' known HX HU H.
  destruct HU as [| | | | |t w ? HV| |x fs view w t ? at_path|p t i ? Hp|p t i Hp|x fs p w t u i ? at_path Hp]; cbn [most_general] in H.
  4, 5: succeeds; use all in Heqo as (W' & ? & ? & ?); eauto using GenericInvariant.denotes.
  4: { succeeds; eapply any_instance_sound in Heqo; eauto. destruct (with_value_sound T erasure _ _ _ _ w known Heqo) as (W' & ? & ? & ?);
         eauto 7 using values_typed, denotes_at, type_later. }
  all: exists W; split; [apply extends_refl|].
  1-4: succeeds; eauto using GenericInvariant.denotes, scalar_value.
  1, 4: destruct operand as [[v x']|] eqn:found; [use operand_sound in found as (? & ? & same & ? & ?); eauto | easy].
  1, 2: rewrite at_path in same; injection same as <- <-; clear at_path.
  1: succeeds; eauto using viewed_sound.
  all: destruct (nth_error (operand_types X) p) as [[y j]|] eqn:found; [use operand_type in found as (? & same & ?); eauto | easy].
  all: rewrite Hp in same; succeeds; eauto using GenericInvariant.denotes.
Qed.

End Symbols.
