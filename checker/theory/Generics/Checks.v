(** TL expressions that make checks: they return if all pass, and otherwise panic. *)

From Coq Require Import List Arith Bool Lia Classical_Prop.
From Featherstep.Spec Require Import Reduction TL Dictionaries GenericRelation.
From Featherstep.Facts Require Import ReductionFacts Lists TLFacts.
From Featherstep.Generics Require Import GenericClosure Evidence.
Import ListNotations.

Lemma clause_in {A} (f : A -> con * nat * exp) l rest a c n B : In a l -> f a = (c, n, B) ->
  (forall b, fst (fst (f b)) = c -> b = a) -> clause c n (map f l ++ rest) = Some B.
Proof.
  intros Hin Ha only; induction l as [|b l IH]; [easy|]; simpl. specialize (only b).
  destruct (classic (b = a)) as [->|]; [rewrite Ha; apply clause_first|].
  destruct (f b) as [[c' ?] ?], (con_eq_dec c c'); [now destruct H; apply only | now apply IH; destruct Hin].
Qed.

Lemma clause_among {A} (f : A -> con * nat * exp) l a c n B : In a l -> f a = (c, n, B) ->
  (forall b, fst (fst (f b)) = c -> b = a) -> clause c n (map f l) = Some B.
Proof. rewrite <- (app_nil_r (map f l)); apply clause_in. Qed.

Lemma clause_out {A} (f : A -> con * nat * exp) l rest c n : (forall b, In b l -> fst (fst (f b)) <> c) ->
  clause c n (map f l ++ rest) = clause c n rest.
Proof.
  induction l as [|b l IH]; [easy|]; simpl; intros other. pose proof (other b (or_introl eq_refl)).
  destruct (f b) as [[c' ?] ?], (con_eq_dec c c'); [now subst | auto].
Qed.

Section Checks.
Variable Phi : bindings.

Lemma tries_after N E E' P Q : steps (step Phi) N E E' -> tries Phi E' P Q -> tries Phi E P Q.
Proof. intros ? [[]|[]]; [left | right]; eauto using reaches_after. Qed.

Lemma tries_impl E (P P' : Prop) (Q Q' : exp -> Prop) : tries Phi E P Q -> (P <-> P') -> (P -> forall V, Q V -> Q' V) -> tries Phi E P' Q'.
Proof. intros [[]|[]] ? ?; [left | right]; (split; [tauto | eauto using reaches_impl]). Qed.

Lemma tries_bind R E (P P' : Prop) Q Q' : context Phi R -> tries Phi E P Q -> (P' -> P) ->
  (P -> forall V, Q V -> tries Phi (R V) P' Q') -> tries Phi (R E) P' Q'.
Proof.
  intros (lifted & panics & _) [[? (N & V & ? & ?)]|[? (N & V & ? & ?)]] ? ?; [eapply tries_after; eauto using steps_lift|].
  right; split; [tauto|]. exists N, (R V); split; [auto using steps_lift | now apply panics].
Qed.

Lemma tries_reaches R E P Q Q' : context Phi R -> reaches Phi E Q -> (forall V, Q V -> tries Phi (R V) P Q') -> tries Phi (R E) P Q'.
Proof. intros ? ? ?; apply (tries_bind R E True _ Q); auto. now left. Qed.

Lemma tries_all {A} (F : A -> exp) (P : A -> Prop) (Q : A -> exp -> Prop) l :
  (forall a, In a l -> tries Phi (F a) (P a) (fun V => closed_value V /\ Q a V)) ->
  forall R (P' : Prop) Q', list_context Phi R -> (P' -> Forall P l) ->
  (Forall P l -> forall Vs, Forall closed_value Vs -> Forall2 Q l Vs -> tries Phi (R Vs) P' Q') -> tries Phi (R (map F l)) P' Q'.
Proof.
  induction l as [|a l IH]; intros each R P' Q' HR needed rest; [apply rest; constructor|].
  eapply (tries_bind (fun E => R (E :: map F l))); [now apply (HR []) | apply each; now left | now intros H%needed; inversion H|].
  intros ? V [HV ?]; apply (IH (fun a Ha => each a (or_intror Ha)) (fun Es => R (V :: Es))); [apply rest_context, HV; assumption | | auto].
  now intros all%needed; inversion all.
Qed.

Lemma later_context R Vs : Forall value Vs -> list_context Phi R -> list_context Phi (fun Es => R (Vs ++ Es)).
Proof. intros H; revert R; induction H as [|V]; intros R HR; [exact HR|]. now apply (IHForall (fun Es => R (V :: Es))), rest_context. Qed.

Lemma bare_tuple_context : list_context Phi tuple.
Proof.
  intros Vs Es HVs. assert (rest : forall R, context Phi R -> context Phi (fun E => apps (R E) Es)).
  { clear; induction Es as [|A Es IH]; intros R HR; [exact HR|].
    apply (IH (fun E => App (R E) A)), (context_compose Phi (fun F => App F A)); auto using function_context. }
  eapply same_context; [apply rest, argument_context, (value_apps (Tuple (length Vs + S (length Es))) Vs HVs)|].
  intros E; unfold tuple, apps; now rewrite length_app, fold_left_app.
Qed.

Lemma method_steps m s B V : definition Phi m s = Some (Lam B) -> value V -> steps (step Phi) 2 (App (Meth m s) V) (subst 0 [V] B).
Proof. intros; apply (steps_trans _ 1 1 _ (App (Lam B) V)); apply steps_one; now constructor. Qed.

Lemma function_steps m s n B Us : definition Phi m s = Some (taking n B) -> Forall closed_value Us -> length Us = n ->
  steps (step Phi) 3 (App (Meth m s) (tuple Us)) (subst 0 (Us ++ [tuple Us]) B).
Proof.
  intros H HUs ?; pose proof (closed_value_tuple _ HUs) as pair.
  eapply (steps_trans _ 2 1); [apply method_steps, pair; exact H | apply tuple_steps; auto].
Qed.

End Checks.
