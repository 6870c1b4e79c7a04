(** A method that looks harmless returns a value of its type, on all well-typed operands. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Options Reduction FGG FGGTyping GenericRelation.
From Featherstep.Facts Require Import ReductionFacts ScalarFacts Lists.
From Featherstep.Computing Require Import Tables.
From Featherstep.Generics Require Import FGGFacts.
From Featherstep.Generics Require GenericEquivalence.
From Featherstep.Facts Require PatternFacts.
From Featherstep.GenericChecker Require Import SourceMachine.
From Featherstep.GenericSoundness Require Import Codes GenericInvariant.
From Featherstep.GenericSoundness Require Heads.
Import ListNotations.

Fixpoint size w := match w with Node _ ws => S (list_sum (map size ws)) | _ => 0 end.

Lemma size_part w f u : nth_error (parts_in w) f = Some u -> size u < size w.
Proof. destruct w; [now destruct f|]. intros (? & ? & same)%nth_error_In%in_split; simpl in *; rewrite same, map_app, list_sum_app; simpl; lia. Qed.

Section Returning.
Variable D : decls.
Hypothesis formed : well_formed D = true.
Set Default Proof Using "All".

Definition leads e e' := exists n, steps (step D) n e e'.

Lemma leads_trans a b c : leads a b -> leads b c -> leads a c.
Proof. intros [n ?] [m ?]; exists (n + m); eauto using steps_trans. Qed.

Lemma operands_lead o es ws : Forall2 leads es ws -> Forall (well D) ws -> leads (Node o es) (Node o ws).
Proof.
  intros H; generalize (Node o) (node_context D o); induction H as [|e w es ws [n He] _ IH]; intros C HC all; [exists 0; constructor|].
  apply Forall_cons_iff in all as [?%well_value ?]; eapply leads_trans; [|apply (IH (fun es => C (w :: es))); auto using rest_context].
  exists n; apply (steps_lift _ (fun e => C (e :: es))), He. now apply (HC []).
Qed.

Lemma contracts o ws e : Forall (well D) ws -> contract D o ws = Next e -> leads (Node o ws) e.
Proof. intros H ?; exists 1; apply steps_one; unfold step; rewrite next_values; [assumption | revert H; apply Forall_impl, well_value]. Qed.

Lemma meet_nth ts : forall bs p b, meet D [] ts bs = true -> nth_error bs p = Some b -> subtype D [] (nth p ts no_type) b = true.
Proof. induction ts; intros [|] [|p] b; try easy; intros [[]%andb_prop ?]%andb_prop; [now intros [= <-] | simpl; eauto]. Qed.

Lemma meet_length ts bs : meet D [] ts bs = true -> length ts = length bs.
Proof. now intros ?%all2_pairs%pairs_length. Qed.

Section Body.
Variables Delta ts : list type.
Hypotheses (grounds : Forall (ground D) ts) (count : length ts = length Delta).
Hypothesis meets : forall p b, nth_error Delta p = Some b -> is_bound D b = true /\ subtype D [] (nth p ts no_type) (inst ts b) = true.

Lemma typed_wider w t u : typed D w (inst ts t) -> is_below D Delta t u = true -> typed D w (inst ts u).
Proof.
  intros [? Hw] [->%same_type_eq|[Ht ?]%andb_prop]%orb_prop; split; auto. eapply below_trans, subtype_below; [exact Hw | | eapply subtype_inst; eassumption].
  apply scoped_inst; [assumption | now rewrite count].
Qed.

Lemma all_wider ws us : Forall2 (fun w t => typed D w (inst ts t)) ws us -> forall rs, all2 (is_below D Delta) us rs = true -> Forall2 (typed D) ws (map (inst ts) rs).
Proof. induction 1; intros [|] all; try easy; constructor; apply andb_prop in all as []; eauto using typed_wider. Qed.

Lemma scalars_return p t u ws : primitive_type D p t = Some u -> Forall2 (typed D) ws (map (inst ts) (repeat t (operands p))) ->
  match p with PDiv | PRem | PPrint _ => False | _ => True end -> exists c, primitive p ws = Gives c /\ typed D (Literal c) (inst ts u).
Proof.
  unfold primitive_type; intros H Hws harmless; destruct (is_equality p) eqn:equality; succeeds.
  - apply pairs_length in Hws; destruct p; try easy; destruct ws as [|? [|? []]]; try easy; eexists; (split; [reflexivity|]).
    all: split; [constructor; now apply andb_true_intro | apply below_refl].
  - assert (exists cs, map kind cs = repeat t0 (operands p) /\ map literal_in ws = map Some cs) as (cs & kinds & ?).
    { revert ws Hws; induction (operands p) as [|i IH]; inversion 1 as [|w ? ? ? [Hw own_type] others]; subst; [now exists []|].
      apply below_bare in own_type; [|unfold is_scalar in Heqb0; simpl; unfold is_interface; now destruct (declared D t0)].
      destruct (typed_scalar _ _ _ _ Heqb0 Hw own_type) as (c & -> & <- & _), (IH _ others) as (cs & ? & ?). exists (c :: cs); simpl; split; congruence. }
    unfold primitive; rewrite (operate_scalars _ _ _ _ cs); [| assumption.. | now rewrite <- (length_map kind), kinds, repeat_length].
    pose proof (on_scalars_typed _ _ _ _ Heqo kinds) as result; destruct on_scalars; [| now destruct result; subst | now destruct result as (? & -> & _) | easy].
    destruct result as [<- ?]; eexists; split; [reflexivity|]. split; [constructor; now apply andb_true_intro | apply below_refl].
Qed.

Variables (m : N) (known : list N) (first : exp).
Hypothesis smaller_return : always_returns D (fun w => size w < size first) m.
Hypothesis known_return : forall n, In n known -> always_returns D (fun _ => True) n.

Definition returns e := forall Gamma env this t, type_of D Delta Gamma e = Some t -> is_harmless m known this e = true ->
  Forall2 (typed D) env (map (inst ts) Gamma) -> nth_error env this = Some first ->
  exists w, leads (subst ts env e) w /\ typed D w (inst ts t) /\ (is_rooted this e = true -> size w <= size first) /\ (is_part this e = true -> size w < size first).

Lemma harmless_returns e : returns e.
Proof.
  induction e as [x|o es IH inner] using exp_induction; intros Gamma env this t Ht harmless Henv Hthis.
  { simpl in Ht; succeeds. destruct (pairs_right _ _ _ _ _ Henv (map_nth_error _ _ _ Heqo)) as (w & Hw & ?). exists w; simpl; rewrite (nth_error_nth _ _ _ Hw).
    split; [exists 0; constructor|]. split; [assumption|]. split; [intros ->%Nat.eqb_eq; now replace w with first by congruence | easy]. }
  pose proof (GenericEquivalence.typed_formed _ _ _ _ _ Ht) as whole; rewrite <- count in whole; apply formed_inst in whole; [|assumption].
  apply GenericEquivalence.typed_node in Ht as (us & bs & Hus & Ht & Hbs); apply andb_prop in harmless as [operands Ho].
  assert (exists ws, Forall2 leads (map (subst ts env) es) ws /\ Forall2 (fun w t => typed D w (inst ts t)) ws us /\
    Forall2 (fun e w => (is_rooted this e = true -> size w <= size first) /\ (is_part this e = true -> size w < size first)) es ws) as (ws & run & Hws & sizes).
  { clear Ht Ho; induction Hus as [|e u ? ? He _ rest]; [exists []; repeat constructor|]. apply andb_prop in operands as [].
    destruct (Forall_inv IH _ env this _ He) as (w & ? & ? & ?), (rest (Forall_inv_tail IH)) as (ws & ? & ? & ?); auto. exists (w :: ws); simpl; auto. }
  assert (all : Forall (well D) ws) by (clear - Hws; induction Hws as [|? ? ? ? []]; auto). apply (operands_lead (close ts env o)) in run; [|assumption].
  enough (exists w, leads (Node (close ts env o) ws) w /\ typed D w (inst ts t) /\ (is_part this (Node o es) = true -> size w < size first)) as (w & ? & ? & part).
  { exists w; do 3 (split; eauto using leads_trans). intros rooted; apply Nat.lt_le_incl, part, rooted. }
  clear run IH operands; destruct o as [s xs|f|n xs| |c|p u| |u r [] [] rest|u [] [] a b]; try easy; cbn [result_of close] in *.
  - succeeds; eexists; split; [exists 0; constructor|]. split; [|easy]. split; [apply fields_well; auto | apply below_refl].
    rewrite <- insts_insts; eauto using all_wider.
  - destruct Hws as [|w [| |s xs] ? ? [Hw own_type] []]; try easy. succeeds. destruct (nth_error (fields D s) f) as [u|] eqn:Hf; [injection Ht as <- | easy].
    apply below_bare in own_type; [|now apply struct_no_interface]. pose proof (well_parts _ _ Hw) as fields; rewrite own_type in fields.
    destruct (pairs_right _ _ _ _ _ fields (map_nth_error _ _ _ Hf)) as (y & Hy & ?); exists y; rewrite inst_inst; split; [|split; [assumption|]].
    + apply contracts; [assumption|]. destruct Hw; simpl in *; [now rewrite Hy | now destruct f].
    + inversion sizes as [|? ? ? ? [rooted _] none]; invert none; subst; intros ?%rooted; apply size_part in Hy; lia.
  - destruct Hws as [|w u ws us [Hw own_type] Hws]; [easy|]. destruct spec_of as [R|] eqn:HR; [|easy].
    destruct (_ && _) eqn:premises; [destruct all2 eqn:arguments in Ht; [injection Ht as <-|] |]; try easy.
    apply andb_prop in premises as [[Hhas are_types]%andb_prop own_met]; rewrite forallb_forall in are_types.
    destruct (method_inst D Delta ts meets u n R) as [HR' has']; auto; [apply Forall_forall; intros; now apply subtype_inst|].
    assert (spec_of D [] (own w) n = Some (inst_spec ts R) /\ has D [] (own w) n = true) as [] by (apply below_cases in own_type as [->|(_ & ? & ?)]; eauto using inherits).
    assert (exists small : exp -> Prop, small w /\ always_returns D small n) as (small & ? & returning).
    { inversion sizes as [|? ? ? ? []]; subst. destruct (N.eqb_spec n m) as [->|]; [exists (fun w => size w < size first) | exists (fun _ => True); apply member_in in Ho]; auto. }
    destruct (returning w (inst_spec ts R) (map (inst ts) xs) ws) as (i & y & ? & ?); auto; cbn [inst_spec own_bounds params result] in *; rewrite <- ?(insts_fills D) by assumption.
    + apply Forall_map, Forall_forall; intros x [? _]%are_types%andb_prop; apply scoped_inst; [assumption | now rewrite count].
    + eapply meet_inst, own_met; apply Forall_forall; intros; now apply subtype_inst.
    + eauto using all_wider.
    + exists y; rewrite (inst_fill D) by assumption. split; [now exists i | easy].
  - destruct Hws; succeeds. eexists; split; [exists 0; constructor|]. split; [|easy]. split; [now constructor | apply below_refl].
  - destruct all2 eqn:arguments; [eapply all_wider in arguments; eauto | easy]. destruct (scalars_return _ _ _ _ Ht arguments) as (c & Hc & ?); [now destruct p|].
    exists (Literal c); split; [apply contracts; simpl; now rewrite ?Hc | easy].
  - inversion Hbs as [|? ? ? ? typed_rest none]; invert none; subst. destruct Hws as [|w ? ? ? Hw []]; cbn [all2] in Ht; succeeds; try easy.
    destruct (Forall_inv inner _ (w :: env) (S this) _ typed_rest) as (z & ? & ? & _); [assumption | constructor; eauto using typed_wider | assumption|].
    exists z; split; [eapply leads_trans; [now apply contracts | eassumption] | split; [eauto using typed_wider | easy]].
  - inversion Hbs as [|? ? ? ? typed_a one]; inversion one as [|? ? ? ? typed_b none]; invert none; subst. destruct Hws as [|w ? ? ? Hw []]; cbn [all2] in Ht; succeeds; try easy.
    eapply (typed_wider _ _ (TNamed 2 [])) in Hw as [Hw own_type]; [|eassumption].
    apply below_bare in own_type; [|unfold is_scalar in *; simpl; unfold is_interface; now destruct (declared D 2)].
    destruct (typed_scalar D w 2 []) as ([| |truth] & -> & [=] & _); try assumption.
    destruct (Forall_inv inner _ env this _ typed_a) as (za & ? & ? & _), (Forall_inv (Forall_inv_tail inner) _ env this _ typed_b) as (zb & ? & ? & _); try assumption.
    exists (if truth then za else zb); split; [eapply leads_trans; [now apply contracts | now destruct truth] | split; [destruct truth; eauto using typed_wider | easy]].
Qed.

End Body.

Lemma always_return_sound names : always_return D names = true -> forall m, In m names -> always_returns D (fun _ => True) m.
Proof.
  induction names as [|m known IH]; [easy|]; intros [bodies others]%andb_prop ? [<-|]; [|auto]. specialize (IH others).
  intros w; induction w as [w smaller] using (induction_ltof1 _ size); intros R us ws _ Hw HR Hhas own_grounds own_met Hws.
  destruct (Heads.own_spec _ _ _ _ Hw HR) as (M & HM & ->), (well_own _ _ Hw) as (same & bare & whole). rewrite same in whole, Hhas.
  apply formed_named in whole as (_ & _ & grounds); unfold has, bounds_for in Hhas; rewrite bare, HM in Hhas. set (ts := arguments (own w)) in *.
  destruct (method_formed D formed _ _ _ HM) as (_ & _ & count & bounds & spec & t & typed_body & wider), (lookup_some _ _ _ _ HM) as (listed & receives & named).
  apply (proj1 (forallb_forall _ _) bodies) in listed; rewrite named, N.eqb_refl in listed. cbn [inst_spec own_bounds params result] in *.
  pose proof (meet_length _ _ Hhas) as n1; pose proof (meet_length _ _ own_met) as n2; rewrite length_map in n1; rewrite !length_map in n2.
  pose proof (opened D _ _ _ _ spec n1 n2 grounds own_grounds) as each; pose proof (all_opened D _ _ _ _ spec n1 n2 grounds own_grounds) as all.
  assert (all_grounds : Forall (ground D) (ts ++ us)) by now apply Forall_app.
  assert (all_count : length (ts ++ us) = length (type_variables M)) by (unfold type_variables, context; rewrite !length_app, length_map; lia).
  assert (meets : forall p b, nth_error (type_variables M) p = Some b -> is_bound D b = true /\ subtype D [] (nth p (ts ++ us) no_type) (inst (ts ++ us) b) = true).
  { intros p b Hb; split; [exact (proj1 (Forall_forall _ _) (variables_are_bounded D formed _ _ _ HM) _ (nth_error_In _ _ Hb))|].
    apply (meet_nth _ (map (inst (ts ++ us)) (type_variables M))); [|now apply map_nth_error].
    unfold type_variables, context, meet; rewrite map_app, all, PatternFacts.all2_app by first [now rewrite length_map | now apply incl_appl].
    apply andb_true_intro; split; [|exact own_met]. erewrite map_ext_Forall; [exact Hhas | revert bounds; apply Forall_impl].
    intros x [_ ?]; apply (inst_prefix D _ _ 0); congruence. }
  destruct (harmless_returns (type_variables M) (ts ++ us) all_grounds all_count meets m known w) with (4 := listed) (3 := typed_body) (env := w :: ws)
    as (y & [i ?] & Hy & _); [intros x ? ? ? Hx; now apply smaller | assumption | | reflexivity|].
  - cbn [value_variables map]; rewrite all by now apply incl_appr, incl_appl. constructor; [split; [assumption|] | assumption].
    pose proof (inst_variables [] ts us) as first; simpl in first. unfold receiver_type; cbn [inst]; rewrite <- n1, first, receives, <- same; apply below_refl.
  - exists (1 + i), y; split; [eapply steps_trans; [apply Heads.call_step; eauto using Heads.all_well | eassumption]|].
    rewrite <- each by (unfold parts; rewrite !in_app_iff; simpl; auto). eapply typed_wider; eauto.
Qed.

End Returning.
