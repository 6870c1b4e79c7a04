(** What FGGTyping.v accepts is typed by the rules of FGGRules.v. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require Import Options FGG FGGTyping FGGRules.
From Featherstep.Spec Require Typing.
From Featherstep.Facts Require Import Lists.
From Featherstep.Generics Require Import FGGFacts.
From Featherstep.Generics Require GenericEquivalence.
Import ListNotations.

Lemma distinct_names l : Typing.distinct l = true -> NoDup l.
Proof.
  induction l as [|x l IH]; [constructor|]; intros [fresh%negb_true_iff ?%IH]%andb_prop; constructor; [intros ? | assumption].
  rewrite (proj2 (existsb_exists _ _)) in fresh; eauto using N.eqb_refl; easy.
Qed.

Lemma all_true {A} (test : A -> bool) (P : A -> Prop) l : (forall a, test a = true -> P a) -> forallb test l = true -> Forall P l.
Proof. rewrite forallb_forall, Forall_forall; auto. Qed.

Section Rules.
Variable D : decls.
Hypothesis formed : well_formed D = true.

Lemma type_formed (h : N) : h < length (types D) -> t_type D h = true.
Proof. intros; destruct (andb_prop _ _ formed) as [all _]; now apply (proj1 (forallb_forall _ _) all), in_names. Qed.

Lemma own_header i R : is_interface D i = true -> In R (specs D i) -> header D i (name R) = Some R.
Proof.
  unfold header; intros Hi; rewrite Hi; apply interface_declared, type_formed, andb_prop in Hi as [[_ Hi%distinct_names]%andb_prop _].
  unfold names in Hi; induction (specs D i) as [|Q Rs IH]; [easy|]; invert Hi; intros [->|?]; simpl; [now rewrite N.eqb_refl|].
  destruct (N.eqb_spec (name Q) (name R)) as [same|]; [|auto]. exfalso; rewrite same in *; auto using in_map.
Qed.

Section Expressions.
Variable Delta : list type.

Definition is_followed t := forall u, subtype D Delta t u = true -> sub D Delta t u.

Lemma meet_followed ts : Forall is_followed ts -> forall bs, meet D Delta ts bs = true -> within D Delta ts bs.
Proof. induction 1; intros [|] met; try easy; [constructor|]. apply andb_prop in met as [[]%andb_prop ?]; constructor; auto. Qed.

Lemma named_method h ts m R : Forall is_followed ts -> spec_of D Delta (TNamed h ts) m = Some R -> has D Delta (TNamed h ts) m = true ->
  has_method D Delta (TNamed h ts) R.
Proof.
  unfold spec_of, has, header, bounds_for; cbn [bound_of]; intros ?; destruct (is_interface D h) eqn:?.
  - destruct find eqn:found; intros [= <-] _. apply find_some in found as []; now constructor.
  - destruct lookup eqn:found; intros [= <-] ?. apply lookup_some in found as (? & ? & _); apply methods_struct; auto using meet_followed.
Qed.

Hypothesis bounded : Forall (fun b => is_bound D b = true) Delta.

Lemma method_followed t m R : Forall is_followed (arguments t) -> spec_of D Delta t m = Some R -> has D Delta t m = true -> has_method D Delta t R.
Proof.
  destruct t as [p| |h ts]; [|easy | apply named_method]. intros _ HR _; unfold spec_of, bound_of in HR.
  destruct (nth_error Delta p) as [b|] eqn:Hb; [rewrite (nth_error_nth _ _ _ Hb) in HR | now rewrite nth_overflow in HR by now apply nth_error_None].
  pose proof (proj1 (Forall_forall _ _) bounded _ (nth_error_In _ _ Hb)) as Hi; destruct b as [| |i ts]; try easy. eapply methods_var; [eassumption|].
  unfold header in HR; simpl in Hi; rewrite Hi in HR; destruct find eqn:found; [injection HR as <- | easy]. apply find_some in found as []; now constructor.
Qed.

Lemma subtype_followed t : is_followed t.
Proof.
  assert (by_arguments : forall t, Forall is_followed (arguments t) -> is_followed t).
  { clear t; intros t IH u; destruct (is_bound D u) eqn:Hu; [|rewrite subtype_other, same_type_eq by assumption; intros ->; constructor].
    rewrite subtype_bound by assumption; destruct u as [| |i ts]; try easy. intros H; apply sub_iface; [assumption|]; intros R HR.
    destruct (H (name R)) as [same ?]; [now apply in_map|]. eapply method_followed; eauto. rewrite same; unfold spec_of; simpl; now rewrite own_header. }
  induction t using type_induction; apply by_arguments; simpl; auto.
Qed.

Lemma all_followed ts : Forall is_followed ts.
Proof. apply Forall_forall; auto using subtype_followed. Qed.

Lemma type_followed t : is_any_type D Delta t = true -> ok D Delta t.
Proof.
  induction t as [p| |h ts IH] using type_induction; intros [whole kept]%andb_prop; [now apply t_param, Nat.ltb_lt | easy|].
  apply formed_named in whole as (? & _ & scoped); apply andb_prop in kept as [? kept]; constructor; auto using meet_followed, all_followed.
  rewrite forallb_forall in kept; rewrite Forall_forall in *; intros u ?; split; auto. apply IH, andb_true_intro; auto using scoped_formed.
Qed.

Lemma written_followed t : is_type D Delta t = true -> written D Delta t.
Proof. intros []%andb_prop; split; [apply type_followed, andb_true_intro|]; auto using scoped_formed. Qed.

Lemma below_followed t u : is_below D Delta t u = true -> assignable D Delta t u.
Proof. intros [?%same_type_eq|[? ?%subtype_followed]%andb_prop]%orb_prop; [now left | now right]. Qed.

Lemma all_below Gamma es ts : Forall2 (typed D Delta Gamma) es ts -> forall us, all2 (is_below D Delta) ts us = true -> typed_below D Delta Gamma es us.
Proof. induction 1; intros [|] all; try easy; [constructor|]. apply andb_prop in all as []; econstructor; eauto using below_followed. Qed.

Lemma assertion_followed t u r : assertion D Delta t u = Some r -> ok D Delta r -> r = u /\ may_assert D Delta t u.
Proof.
  unfold assertion, may_assert; intros; succeeds; repeat split; auto. apply orb_prop in Heqb0 as [|[_ ?%subtype_followed]%andb_prop]; auto.
Qed.

Lemma typing_followed e : forall Gamma t, type_of D Delta Gamma e = Some t -> typed D Delta Gamma e t.
Proof.
  induction e as [x|o es IH inner] using exp_induction; intros Gamma t H; [simpl in H; succeeds; now constructor|].
  assert (ok D Delta t) by (apply type_followed; cbn [type_of] in H; clear - H; now succeeds).
  apply GenericEquivalence.typed_node in H as (ts & bs & Hts & Ht & Hbs).
  assert (each : forall Gamma es ts, Forall (fun e => forall Gamma t, type_of D Delta Gamma e = Some t -> typed D Delta Gamma e t) es ->
    Forall2 (fun e t => type_of D Delta Gamma e = Some t) es ts -> Forall2 (typed D Delta Gamma) es ts) by (induction 2; invert H; auto).
  apply each in Hts, Hbs; try assumption; clear each IH inner.
  destruct o as [s xs|f|m xs|u|c|p u|i u|u r [] [] rest|u [] [] a b]; try easy; cbn [result_of branches] in *.
  - succeeds; constructor; eauto using all_below.
  - destruct Hts as [|? [| |s xs] ? ? ? []]; try easy. succeeds. destruct nth_error eqn:?; [injection Ht as <-; econstructor; eauto | easy].
  - destruct Hts; succeeds. replace m with (name s) by (unfold spec_of in Heqo; succeeds; destruct header eqn:HR; [apply header_name in HR; now injection Heqo as <- | easy]).
    econstructor; eauto using method_followed, all_followed, meet_followed, all_below, all_true, written_followed.
  - destruct Hts as [|? ? ? ? ? []]; try easy. apply assertion_followed in Ht as [-> ?]; [econstructor|]; eassumption.
  - destruct Hts; succeeds; now constructor.
  - succeeds; constructor; eauto using all_below.
  - destruct Hts as [|? ? ? ? ? []]; try easy. succeeds; apply assertion_followed in Ht as [-> ?]; [|assumption].
    constructor; auto. econstructor; eauto using below_followed, t_none.
  - succeeds; eapply all_below in Hts, Hbs; try eassumption. inversion Hts as [|? ? ? ? ? ? ? none]; invert none; now constructor.
  - succeeds; eapply all_below in Hts, Hbs; try eassumption. inversion Hts as [|? ? ? ? ? ? ? none]; invert none; constructor; [|econstructor]; eassumption.
Qed.

Lemma bounds_followed bs : are_bounds D Delta bs = true -> bounds_ok D Delta bs.
Proof. apply all_true; intros b [? ?%written_followed]%andb_prop; auto. Qed.

End Expressions.

Lemma all_bounds Delta bs : are_bounds D Delta bs = true -> Forall (fun b => is_bound D b = true) bs.
Proof. apply all_true; now intros b []%andb_prop. Qed.

Lemma spec_followed outer R : Forall (fun b => is_bound D b = true) outer -> is_spec D outer R = true ->
  spec_ok D outer R /\ Forall (fun b => is_bound D b = true) (context outer R).
Proof.
  intros ? [[_ own%(all_true _ _ _ (fun _ H => H))]%andb_prop types]%andb_prop.
  assert (Forall (fun b => is_bound D b = true) (context outer R)) by (apply Forall_app; split; [assumption|]; apply Forall_map; revert own; apply Forall_impl; now intros []).
  repeat split; auto. revert types; apply all_true; auto using written_followed.
Qed.

End Rules.

Theorem rules_followed P t : well_typed P t -> program_ok P t.
Proof.
  intros [formed main]; split; [|split; [|now apply typing_followed]].
  - intros h [[[[bounds fields]%andb_prop specs]%andb_prop ?]%andb_prop ?]%(type_formed _ formed)%andb_prop; pose proof (all_bounds _ _ _ bounds).
    repeat split; auto using distinct_names, bounds_followed; [revert fields | revert specs]; apply all_true; intros; [now apply written_followed | now apply spec_followed].
  - generalize (proj2 (andb_prop _ _ formed)); apply all_true; intros M [[[[?%negb_true_iff bounds]%andb_prop ?]%andb_prop spec]%andb_prop body]%andb_prop.
    pose proof (all_bounds _ _ _ bounds); apply spec_followed in spec as []; auto. succeeds.
    do 4 (split; auto using bounds_followed, type_followed). econstructor; eauto using typing_followed, below_followed, t_none.
Qed.
