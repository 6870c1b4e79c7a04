(** An evaluator for FG that is proved to follow the rules, so that runs are checked by computation.
    It keeps an environment, which spares it from walking shared values. *)

From Coq Require Import List Arith NArith Lia.
From Featherstep Require Import Reduction FG FGFacts.
Import ListNotations.

(** Each has the steps taken in all. [Calls] is about to make this call. *)
Inductive answer := Done (v : exp) (n : nat) | Panics (n : nat) | Calls (call : exp) | Unknown.

Definition bind a (rest : exp -> nat -> answer) := match a with Done v n => rest v n | _ => a end.

Definition in_turn (eval : exp -> nat -> answer) :=
  fix all es n (rest : list exp -> nat -> answer) :=
    match es with
    | [] => rest [] n
    | e :: es => bind (eval e n) (fun v n => all es n (fun vs => rest (v :: vs)))
    end.

Section Evaluate.
(** Evaluation pauses at a call after [pause] steps. A variable inside a value is a hole, which no
    rule looks at. *)
Variables (D : decls) (pause : option nat).

Definition pauses n := match pause with Some p => p =? n | None => false end.

Fixpoint eval fuel env e n :=
  match fuel, e with
  | 0, _ => Unknown
  | _, Var x => Done (nth x env unbound) n
  | S fuel, Node o es =>
      in_turn (eval fuel env) es n (fun vs n =>
        match o, vs with
        | OStruct s, _ => Done (Struct s vs) n
        | OField f, [Struct _ ws] => match nth_error ws f with Some w => Done w (S n) | None => Unknown end
        | OAssert t, [Struct s _ as v] => if subtypeb D (TStruct s) t then Done v (S n) else Panics n
        | OCall m, Struct s _ :: _ =>
            if pauses n then Calls (Node o vs) else
            match lookup D m s with Some M => eval fuel vs (body M) (S n) | None => Unknown end
        | _, _ => Unknown
        end)
  end.

Section Soundness.
Variable holes : list exp.
Notation fill := (subst holes).

Definition true_of e n a :=
  match a with
  | Done v m => exists j, m = j + n /\ steps (step D) j e (fill v) /\ value (fill v)
  | Panics m => exists j r, m = j + n /\ steps (step D) j e r /\ panic D r
  | Calls c => exists j K, pause = Some (j + n) /\ context D K /\ steps (step D) j e (K (fill c))
  | Unknown => True
  end.

Lemma true_before j e e' n a : steps (step D) j e e' -> true_of e' (j + n) a -> true_of e n a.
Proof.
  destruct a; simpl; auto; intros ? [i H]; exists (j + i); replace (j + i + n) with (i + (j + n)) by lia;
    firstorder eauto using steps_trans.
Qed.

Lemma true_value v n : value (fill v) -> true_of (fill v) n (Done v n).
Proof. exists 0; auto using steps_zero. Qed.

Lemma true_bind K e n a rest : context D K -> true_of e n a ->
  (forall v m, value (fill v) -> true_of (K (fill v)) m (rest v m)) -> true_of (K e) n (bind a rest).
Proof.
  intros HK H Hrest; pose proof HK as [lift ?]; destruct a; simpl in *; auto.
  - destruct H as (j & -> & ? & ?); eauto using true_before, steps_lift.
  - destruct H as (j & r & ? & ? & ?); exists j, (K r); auto using steps_lift.
  - destruct H as (j & L & ? & ? & ?); exists j, (fun e => K (L e)); auto using steps_lift, context_compose.
Qed.

Lemma true_in_turn (f : exp -> exp) eval es : (forall e n, true_of (f e) n (eval e n)) ->
  forall K n rest, list_context D K ->
  (forall vs m, Forall value (map fill vs) -> true_of (K (map fill vs)) m (rest vs m)) ->
  true_of (K (map f es)) n (in_turn eval es n rest).
Proof.
  intros Heval; induction es; intros K n rest HK Hrest; simpl; [apply (Hrest []); constructor|].
  apply (true_bind (fun e => K (e :: _))); [now apply (HK []) | auto|].
  intros v m ?; apply (IHes (fun es => K (fill v :: es))); [now apply rest_context|].
  intros vs ? ?; apply (Hrest (v :: vs)); now constructor.
Qed.

Lemma eval_sound fuel : forall env e n,
  Forall value (map fill env) -> true_of (subst (map fill env) e) n (eval fuel env e n).
Proof.
  induction fuel as [|fuel IH]; [easy|]; intros env [x | o es] n Henv; cbn [eval subst].
  { rewrite (map_nth fill env unbound x : nth x _ unbound = _); apply true_value.
    revert x; induction env; intros []; inversion Henv; simpl; auto; repeat constructor. }
  apply true_in_turn; auto using node_context. intros vs m Hvs.
  destruct o as [s | f | name | t]; [apply (true_value (Struct s vs)); now constructor | ..];
    destruct vs as [|[|[s| | |] ws] vs]; try exact I;
    inversion Hvs as [|? ? Hv]; inversion Hv as [? ? Hws]; subst.
  - destruct vs; [|exact I]. destruct nth_error as [w|] eqn:Hw; [|exact I].
    apply (map_nth_error fill) in Hw; eapply (true_before 1); [eapply steps_one, fg_redex, fg_field; eauto|].
    apply true_value; rewrite Forall_forall in Hws; eauto using nth_error_In.
  - unfold pauses; destruct (match pause with Some p => p =? m | None => false end) eqn:Hp.
    + exists 0, (fun e => e); repeat split; auto using steps_zero; [|now intros ? ?].
      destruct pause; [now apply Nat.eqb_eq in Hp as -> | easy].
    + destruct lookup as [M|] eqn:HM; [|exact I].
      eapply (true_before 1); [eapply steps_one, fg_redex, fg_call; eauto | now apply (IH (Struct s ws :: vs))].
  - destruct vs; [|exact I]. destruct subtypeb eqn:Hsub.
    + apply subtypeb_spec in Hsub; eapply (true_before 1); [apply steps_one, fg_redex, fg_assert; auto|].
      now apply (true_value (Struct s ws)).
    + eexists 0, _; repeat split; [apply steps_zero | apply fg_panic; auto].
      rewrite <- subtypeb_spec; congruence.
Qed.

End Soundness.
End Evaluate.

(** How a run ends. [AValue] leaves out a value that is too large to write down. *)
Inductive ending := Value (v : exp) | AValue | Panic.

Definition ends_in D e (n : N) ending :=
  exists r, ends (step D) (N.to_nat n) e r /\
    match ending with Value v => r = v /\ value r | AValue => value r | Panic => panic D r end.

Definition run D (fuel : N) e (with_value : bool) :=
  match eval D None (N.to_nat fuel) [] e 0 with
  | Done v n => Some (N.of_nat n, if with_value then Value (subst [] v) else AValue)
  | Panics n => Some (N.of_nat n, Panic)
  | _ => None
  end.

Theorem run_sound fuel with_value D e n ending :
  subst [] e = e -> run D fuel e with_value = Some (n, ending) -> ends_in D e n ending.
Proof.
  unfold run, ends_in; intros He; pose proof (eval_sound D None [] (N.to_nat fuel) [] e 0 (Forall_nil _)) as H.
  simpl in H; rewrite He in H; destruct eval; intros [= <- <-]; rewrite Nat2N.id.
  - destruct H as (j & -> & ? & ?); rewrite Nat.add_0_r; exists (subst [] v).
    split; [split; auto using value_normal | now destruct with_value].
  - destruct H as (j & r & -> & ? & ?); rewrite Nat.add_0_r; exists r; repeat split; auto using panic_normal.
Qed.

(** ** Certificates of divergence *)

Fixpoint is_open_value e :=
  match e with Var _ => true | Struct _ es => forallb is_open_value es | _ => false end.

Lemma filled_is_value holes e : Forall value holes -> is_open_value e = true -> value (subst holes e).
Proof.
  intros Hholes; induction e as [x | [] es IH] using exp_induction; simpl; try easy.
  - intros _; revert x; induction Hholes; intros []; simpl; auto; repeat constructor.
  - rewrite forallb_forall, Forall_forall in *; intros; constructor; apply Forall_map, Forall_forall; auto.
Qed.

(** The parts of [e] that stand where [pattern] has its holes, from left to right. *)
Fixpoint at_holes pattern e :=
  match pattern, e with
  | Var _, _ => [e]
  | Node _ ps, Node _ es =>
      (fix all ps es := match ps, es with p :: ps, e :: es => at_holes p e ++ all ps es | _, _ => [] end) ps es
  | _, _ => []
  end.

Definition op_eq_dec (o o' : op) : {o = o'} + {o <> o'}.
Proof. repeat decide equality. Defined.

Fixpoint exp_eq_dec (e d : exp) : {e = d} + {e <> d}.
Proof. decide equality; [apply Nat.eq_dec | apply (list_eq_dec exp_eq_dec) | apply op_eq_dec]. Defined.

(** Whether [e], with [given] holes, takes [n] steps to a call that is an instance of [pattern]. The
    pattern's holes are the variables 0, 1, ..., from left to right. *)
Definition reaches D (fuel n : N) given e holes pattern :=
  match eval D (Some (N.to_nat n)) (N.to_nat fuel) (map Var (seq 0 given)) e 0 with
  | Calls c =>
      let parts := at_holes pattern c in
      if exp_eq_dec c (subst parts pattern)
      then andb (forallb is_open_value parts) (length parts =? holes) else false
  | _ => false
  end.

Lemma reaches_sound D fuel n vs e holes pattern :
  reaches D fuel n (length vs) e holes pattern = true -> Forall value vs ->
  exists K ws, lifts (step D) K /\ Forall value ws /\ length ws = holes /\
    steps (step D) (N.to_nat n) (subst vs e) (K (subst ws pattern)).
Proof.
  assert (same : map (subst vs) (map Var (seq 0 (length vs))) = vs).
  { rewrite map_map; simpl; induction vs; simpl; auto. rewrite <- seq_shift, map_map; now f_equal. }
  unfold reaches; intros H Hvs.
  pose proof (eval_sound D (Some (N.to_nat n)) vs (N.to_nat fuel) (map Var (seq 0 (length vs))) e 0) as sound.
  rewrite same in sound; destruct eval as [| |c|]; try easy.
  destruct (sound Hvs) as (j & K & [= ->] & [? _] & Hrun), exp_eq_dec as [Hc|]; [|easy].
  apply andb_prop in H as [H ?%Nat.eqb_eq]; rewrite forallb_forall in H.
  exists K, (map (subst vs) (at_holes pattern c)); repeat split; auto.
  - apply Forall_map, Forall_forall; auto using filled_is_value.
  - now rewrite map_length.
  - now rewrite Nat.add_0_r, <- subst_subst, <- Hc.
Qed.

(** After [entered] steps [e] calls an instance of [pattern], and so does that after each [lap]. *)
Theorem loop_sound fuel entered lap holes pattern D e :
  subst [] e = e -> reaches D fuel entered 0 e holes pattern = true ->
  reaches D fuel (N.succ lap) holes pattern holes pattern = true -> diverges (step D) e.
Proof.
  intros He Hstart Hlap; apply (reaches_sound _ _ _ []) in Hstart as (K & vs & ? & ? & ? & Hrun); auto.
  rewrite He in Hrun; eapply diverges_around; eauto.
  apply (loop_diverges _ (fun d => exists vs, Forall value vs /\ length vs = holes /\ d = subst vs pattern));
    [|eauto].
  intros ? (us & ? & Hus & ->); rewrite <- Hus in Hlap at 1.
  apply reaches_sound in Hlap as (L & ws & ? & ? & ? & Hlap); auto.
  rewrite N2Nat.inj_succ in Hlap; eauto 9.
Qed.
