(** An evaluator for FG that is proved to follow the rules, so that runs are checked by computation.
    It keeps an environment, which spares it from walking shared values. *)

From Coq Require Import List Arith NArith Bool Lia.
From Featherstep.Spec Require Import Reduction Runs FG Typing Endings.
From Featherstep.Facts Require Import Lists ReductionFacts RunFacts FGFacts.
From Featherstep.Computing Require Import Tables.
Import ListNotations SourceRun.

(** Each has the progress made in all. [Calls] is about to make this call. *)
Inductive answer := Done (v : exp) (n : progress) | Panics (n : progress) | Calls (call : exp) | Unknown.

Definition bind a (rest : exp -> progress -> answer) := match a with Done v n => rest v n | _ => a end.

Definition in_turn (eval : exp -> progress -> answer) :=
  fix all es n (rest : list exp -> progress -> answer) :=
    match es with
    | [] => rest [] n
    | e :: es => bind (eval e n) (fun v n => all es n (fun vs => rest (v :: vs)))
    end.

Section Evaluate.
(** Evaluation pauses at a call after [pause] steps, if it has printed nothing. A variable inside a
    value is a hole, which no rule looks at. With a pause there may be holes, so there are no primitives. *)
Variables (D : decls) (X : tables D) (pause : option nat).

Definition pauses (n : progress) := match pause, n with Some p, (m, []) => p =? m | _, _ => false end.

Fixpoint eval fuel env e n :=
  match fuel, e with
  | 0, _ => Unknown
  | _, Var x => Done (nth x env unbound) n
  | S fuel, Node o es =>
      in_turn (eval fuel env) es n (fun vs n =>
        let next := after 1 [] n in
        match o, vs with
        | OStruct s, _ => Done (Struct s vs) n
        | OField f, [Struct _ ws] => match nth_error ws f with Some w => Done w next | None => Unknown end
        | (OAssert t | OConvert _ t), [Node _ _ as v] => if Table.subtypeb X (TStruct (own v)) t then Done v next else Panics n
        | OCall m, Node _ _ as v :: _ =>
            if pauses n then Calls (Node o vs) else
            match Table.lookup X m (own v) with Some M => eval fuel vs (body M) next | None => Unknown end
        | OLiteral c, [] => Done (Literal c) n
        | OPrim (PPrint 0) _, [Literal (LString s) as v] => Done v (after 1 s n)
        | OPrim p _, _ =>
            match pause, primitive p vs with None, Gives c => Done (Literal c) next | None, Fails => Panics n | _, _ => Unknown end
        | OLet _ _ _ rest, [v] => eval fuel (v :: env) rest next
        | OIf _ _ a b, [Literal (LBool truth)] => eval fuel env (if truth then a else b) next
        | _, _ => Unknown
        end)
  end.

Section Soundness.
Variable holes : list exp.
Notation leads := (leads (step D) writes).

Definition fill v := if pause then subst holes v else v.

Definition true_of e n a :=
  match a with
  | Done v m => leads e n (fill v) m /\ value (fill v)
  | Panics m => exists r, leads e n r m /\ panic D r
  | Calls c => exists p K, pause = Some p /\ context D K /\ leads e n (K (fill c)) (p, [])
  | Unknown => True
  end.

Lemma true_before e e' n m a : leads e n e' m -> true_of e' m a -> true_of e n a.
Proof. intros ?; destruct a; simpl; [intros [] | intros (? & ? & ?) | intros (? & ? & ? & ? & ?) |]; eauto 6 using leads_trans. Qed.

Lemma true_step e e' n a : contract D e e' -> true_of e' (after 1 [] n) a -> true_of e n a.
Proof. intros ?; now apply true_before, leads_steps, steps_one, fg_redex. Qed.

Lemma true_value v w n : w = fill v -> value w -> true_of w n (Done v n).
Proof. intros ->; split; auto using leads_now. Qed.

Lemma true_bind K e n a rest : context D K -> true_of e n a ->
  (forall v m, value (fill v) -> true_of (K (fill v)) m (rest v m)) -> true_of (K e) n (bind a rest).
Proof.
  intros HK H Hrest; pose proof HK as (? & ? & ?); destruct a; simpl in *; auto.
  - destruct H; eauto using true_before, leads_lift.
  - destruct H as (r & ? & ?); exists (K r); auto using leads_lift.
  - destruct H as (j & L & ? & ? & ?); exists j, (fun e => K (L e)); auto using leads_lift, context_compose.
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

Lemma fill_node o vs : branches o = [] -> fill (Node o vs) = Node o (map fill vs).
Proof. unfold fill; destruct pause; [now destruct o | now rewrite map_id]. Qed.

Lemma fill_own o vs : own (fill (Node o vs)) = own (Node o vs).
Proof. unfold fill; now destruct pause, o. Qed.

Lemma true_primitive p t vs n : Forall value (map fill vs) ->
  true_of (Node (OPrim p t) (map fill vs)) n
    match pause, primitive p vs with None, Gives c => Done (Literal c) (after 1 [] n) | None, Fails => Panics n | _, _ => Unknown end.
Proof.
  destruct pause eqn:Hp; [easy|]. replace (map fill vs) with vs by (unfold fill; now rewrite Hp, map_id).
  destruct primitive eqn:?; try easy; intros ?.
  - eapply true_step; [eapply fg_prim; eassumption | apply true_value; [now rewrite fill_node | constructor]].
  - eexists; split; [apply leads_now | now apply fg_panic_prim].
Qed.

Lemma true_assertion o t v n : asserted o = Some t -> value (fill v) -> own (fill v) = own v ->
  true_of (Node o [fill v]) n (if Table.subtypeb X (TStruct (own v)) t then Done v (after 1 [] n) else Panics n).
Proof.
  intros ? ? <-; untable; destruct subtypeb eqn:Hsub.
  - apply subtypeb_spec in Hsub; eapply true_step; [eapply fg_assert_any; eassumption | now apply true_value].
  - eexists; split; [apply leads_now | eapply fg_panic_any; eauto]. rewrite <- subtypeb_spec; congruence.
Qed.

Lemma eval_sound fuel : forall env e n,
  Forall value (map fill env) -> true_of (subst (map fill env) e) n (eval fuel env e n).
Proof.
  induction fuel as [|fuel IH]; [easy|]; intros env [x | o es] n Henv; cbn [eval subst].
  { apply true_value; [rewrite <- (map_nth fill); unfold unbound; now rewrite fill_node|].
    revert x; induction env; intros []; inversion Henv; simpl; auto; repeat constructor. }
  apply true_in_turn; auto using node_context. intros vs m Hvs.
  destruct o as [s | f | name | t | c | p t | i t | t u ? rest | u ? a b]; cbn [close].
  - apply true_value; [now rewrite fill_node | now constructor].
  - destruct vs as [|[|[] ws] []]; try exact I. destruct nth_error as [w|] eqn:Hw; [|exact I].
    cbn [map] in *; rewrite fill_node in * by reflexivity. inversion Hvs as [|? ? Hv]; inversion Hv as [? ? Hws|]; subst.
    apply (map_nth_error fill) in Hw; eapply true_step; [eapply fg_field; eauto|].
    apply true_value; rewrite Forall_forall in Hws; eauto using nth_error_In.
  - destruct vs as [|[|o ws] vs]; try exact I. destruct pauses eqn:Hp.
    + unfold pauses in Hp; destruct pause as [p|] eqn:paused, m as [m []]; try easy. apply Nat.eqb_eq in Hp as <-.
      exists p, (fun e => e); rewrite (fill_node (OCall _)) by reflexivity; auto using identity_context, leads_now.
    + untable; destruct lookup as [M|] eqn:HM; [|exact I]. rewrite <- fill_own in HM; inversion Hvs; subst.
      eapply true_before; [apply leads_steps, steps_one, fg_call_value; eassumption | now apply (IH (Node o ws :: vs))].
  - destruct vs as [|[] []]; try exact I. inversion Hvs; apply true_assertion; auto using fill_own.
  - destruct vs; [apply true_value; [now rewrite fill_node | constructor] | exact I].
  - pose proof (true_primitive p t vs m Hvs) as others; destruct p as [| | | | | | | | | | | | | |[]]; try exact others.
    destruct vs as [|[|[| | | |[|s|]| | | |] []] []]; try exact others. clear others.
    cbn [map true_of]; rewrite fill_node by reflexivity; split; [|constructor]. exists 1, s; split; [|reflexivity].
    apply (runs_print _ _ (fun i => Node (OPrim (PPrint i) t) [Literal (LString s)])); intros i.
    destruct nth_error eqn:Hi; [apply fg_write | apply fg_redex, fg_prim]; repeat constructor; cbn; now rewrite Hi.
  - destruct vs as [|[] []]; try exact I. inversion Hvs; apply true_assertion; auto using fill_own.
  - destruct vs as [|v []]; try exact I. inversion Hvs; subst.
    eapply true_step; [now apply fg_let | apply (IH (v :: env)); now constructor].
  - destruct vs as [|[|[| | | |[| |truth]| | | |] []] []]; try exact I.
    cbn [map]; rewrite fill_node by reflexivity. eapply true_step; [apply fg_if | now apply IH].
Qed.

End Soundness.
End Evaluate.

Definition run_printing D (fuel : N) e (with_value : bool) :=
  let result (n : progress) ending := Some (N.of_nat (fst n), rev_append (snd n) [], ending) in
  match eval D (tables_of D) None (N.to_nat fuel) [] e (0, []) with
  | Done v n => result n (if with_value then Value v else AValue)
  | Panics n => result n Panic
  | _ => None
  end.

Theorem printing_sound fuel with_value D e n output ending :
  subst [] e = e -> run_printing D fuel e with_value = Some (n, output, ending) -> prints_in D e n output ending.
Proof.
  unfold run_printing, prints_in; intros He; pose proof (eval_sound D (tables_of D) None [] (N.to_nat fuel) [] e (0, []) (Forall_nil _)) as H.
  simpl in H; rewrite He in H; destruct eval; intros [= <- <- <-]; rewrite Nat2N.id.
  - destruct H as [?%leads_from_start ?]; exists v; now destruct with_value.
  - destruct H as (r & ?%leads_from_start & ?); now exists r.
Qed.

Definition run D fuel e with_value :=
  match run_printing D fuel e with_value with Some (n, [], ending) => Some (n, ending) | _ => None end.

Theorem run_sound fuel with_value D e n ending :
  subst [] e = e -> run D fuel e with_value = Some (n, ending) -> ends_in D e n ending.
Proof.
  unfold run; intros He; destruct run_printing as [[[? []] ?]|] eqn:H; intros [= -> ->].
  apply printing_sound in H as (r & ? & is_end); [|assumption]. exists r; repeat split; auto.
  destruct ending; [destruct is_end|..]; auto using value_normal, panic_normal.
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

(** Equality, on calls and structs. *)
Fixpoint same_call e d :=
  match e, d with
  | Var x, Var y => x =? y
  | Struct a es, Struct b ds | Node (OCall a) es, Node (OCall b) ds => (a == b) && all2 same_call es ds
  | _, _ => false
  end.

Lemma same_call_subst vs parts pattern : same_call pattern pattern = true ->
  subst vs (subst parts pattern) = subst (map (subst vs) parts) pattern.
Proof.
  induction pattern as [x | o es IH] using exp_induction; [intros _; symmetry; exact (map_nth (subst vs) parts unbound x)|].
  destruct o; try easy; intros [_ H]%andb_prop; simpl; f_equal.
  all: induction IH; [reflexivity|]; apply andb_prop in H as []; simpl; f_equal; auto.
Qed.

Lemma same_call_eq e : forall d, same_call e d = true -> e = d.
Proof.
  induction e as [x | o es IH] using exp_induction; [intros []; [now intros ->%Nat.eqb_eq | easy]|].
  destruct o; intros [|[] ds]; try easy; intros [->%N.eqb_eq H]%andb_prop; f_equal.
  all: revert ds H; induction IH; intros [|] same; try easy; apply andb_prop in same as []; f_equal; auto.
Qed.

(** Whether [e], with [given] holes, takes [n] steps to a call that is an instance of [pattern]. The
    pattern's holes are the variables 0, 1, ..., from left to right. *)
Definition reaches D (fuel n : N) given e holes pattern :=
  match eval D (tables_of D) (Some (N.to_nat n)) (N.to_nat fuel) (map Var (seq 0 given)) e (0, []) with
  | Calls c =>
      let parts := at_holes pattern c in
      if same_call c (subst parts pattern) && same_call pattern pattern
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
  pose proof (eval_sound D (tables_of D) (Some (N.to_nat n)) vs (N.to_nat fuel) (map Var (seq 0 (length vs))) e (0, [])) as sound.
  change (fill _ vs) with (subst vs) in sound; rewrite same in sound; destruct eval as [| |c|]; try easy.
  destruct (sound Hvs) as (j & K & [= <-] & [? _] & Hrun%leads_from_start), (same_call c _ && _) eqn:Hc; [|easy].
  apply andb_prop in Hc as [Hc%same_call_eq ?].
  apply andb_prop in H as [H ?%Nat.eqb_eq]; rewrite forallb_forall in H.
  exists K, (map (subst vs) (at_holes pattern c)); repeat split; auto.
  - apply Forall_map, Forall_forall; auto using filled_is_value.
  - now rewrite length_map.
  - now rewrite <- same_call_subst, <- Hc.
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
