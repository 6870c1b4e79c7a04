(** A quiet term never writes. Core FG is quiet. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require Import Reduction FG Typing.
From Featherstep.Facts Require Import ReductionFacts ScalarFacts FGFacts TypingFacts.
From Featherstep.Computing Require Import Tables Effects.
Import ListNotations.

Definition silent D e := forall n r b r', steps (step D) n e r -> ~ writes b r r'.

Section Quiet.
Variables (D : decls) (printing : list N).
Hypothesis bodies : others_are_quiet D printing = true.
Notation quiet e := (is_quiet printing e = true).
Notation all_quiet es := (forallb (is_quiet printing) es = true).

Lemma value_quiet v : value v -> quiet v.
Proof.
  induction v as [|o vs IH] using exp_induction; inversion 1; subst; [|reflexivity].
  simpl; rewrite andb_true_r, forallb_forall; rewrite Forall_forall in *; auto.
Qed.

Lemma values_quiet vs : Forall value vs -> all_quiet vs.
Proof. rewrite forallb_forall, Forall_forall; auto using value_quiet. Qed.

Lemma subst_quiet vs e : all_quiet vs -> quiet e -> quiet (subst vs e).
Proof.
  intros Hvs; induction e as [x | o es IH] using exp_induction; simpl.
  - intros _; destruct (nth_in_or_default x vs unbound) as [| ->]; [|reflexivity]. now apply (proj1 (forallb_forall _ _) Hvs).
  - intros [Hes Ho]%andb_prop; apply andb_true_intro; split.
    + induction IH; [reflexivity|]. apply andb_prop in Hes as []; apply andb_true_intro; auto.
    + destruct o; try exact Ho; apply andb_prop in Ho as []; now apply andb_true_intro.
Qed.

Lemma call_quiet m s M vs : lookup D m s = Some M -> quiet (Node (OCall m) vs) -> quiet (subst vs (body M)).
Proof.
  intros (HM%(proj1 (forallb_forall _ _) bodies) & _ & <-)%lookup_some [? Hm%negb_true_iff]%andb_prop.
  rewrite Hm in HM; now apply subst_quiet.
Qed.

Lemma step_quiet e e' : step D e e' -> quiet e -> quiet e'.
Proof.
  induction 1 as [? ? []|]; eauto using call_quiet, value_quiet, value.
  - intros _; rewrite Forall_forall in *; eauto using value_quiet, nth_error_In.
  - intros [_ []%andb_prop]%andb_prop; apply subst_quiet; [apply andb_true_intro|]; auto using value_quiet.
  - intros [_ [? []%andb_prop]%andb_prop]%andb_prop; destruct truth; now apply subst_quiet.
  - simpl; rewrite !forallb_app; simpl; rewrite !andb_true_iff; tauto.
Qed.

Lemma writes_loud b e e' : writes b e e' -> ~ quiet e.
Proof.
  induction 1 as [p q t vs _ Hp|]; [|simpl; rewrite forallb_app; simpl; rewrite !andb_true_iff; tauto].
  intros [_ Hq]%andb_prop; now destruct (only_print_writes _ _ _ _ _ _ Hp) as [i ->].
Qed.

Lemma quiet_is_silent e : quiet e -> silent D e.
Proof. intros He n r b r' Hr ?%writes_loud; induction Hr; eauto using step_quiet. Qed.

End Quiet.

Lemma core_is_quiet D : extended D = false -> forall G,
  (forall e t, typed D G e t -> is_quiet [] e = true) /\
  (forall es ts, typed_below D G es ts -> forallb (is_quiet []) es = true).
Proof.
  intros core; apply typed_mutual; simpl; intros; try congruence; rewrite ?andb_true_r, ?andb_true_iff; auto.
  - unfold result_type, is_scalar in *; rewrite core in *; now destruct is_equality, t.
  - unfold is_scalar in *; now rewrite core in *.
Qed.

Lemma core_is_silent P t : well_typed P t -> silent (declarations P) (main P).
Proof.
  intros (core & _ & methods & typed)%well_typed_core; apply (quiet_is_silent _ []); [|eapply core_is_quiet; eauto].
  apply forallb_forall; intros M HM%(proj1 (Forall_forall _ _) methods)%(core_is_quiet _ core).
  now apply andb_prop in HM.
Qed.
