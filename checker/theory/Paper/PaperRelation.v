(** The paper's layout gives just the relation of Values.v and Repaired.v. *)

From Coq Require Import List Arith Lia Setoid.
From Featherstep.Spec Require Import Reduction FG TL Layouts Values Repaired Behaviour.
From Featherstep.Spec Require LayoutRelation LayoutBehaviour.
From Featherstep.Facts Require Import Lists FGFacts PatternFacts LayoutFacts.
From Featherstep.Facts Require ValueFacts.
From Featherstep.Translation Require Closure.
Import ListNotations.

Scheme values_min := Minimality for values Sort Prop with all_related_min := Minimality for all_related Sort Prop.
Combined Scheme values_mutual from values_min, all_related_min.

Lemma paper_is_valid : is_valid paper = true.
Proof. reflexivity. Qed.

Lemma paper_struct s Es : struct_data paper s Es = tagged (TStruct s) Es.
Proof. unfold struct_data; destruct Es as [|? [|]]; simpl; now rewrite ?app_nil_r. Qed.

Lemma paper_interface i s E Es : interface_data paper i s E Es = tagged (TIface i) (E :: Es).
Proof. unfold interface_data; simpl; now rewrite app_nil_r. Qed.

Lemma paper_call F E Es : call_by (method_form paper) F E Es = call F E Es.
Proof. unfold call_by; simpl; now rewrite app_nil_r. Qed.

Lemma paper_patterns n : call_patterns (method_form paper) n = [Hole Own; Made (Tuple n) (map Hole (each_item n))].
Proof. simpl; unfold made; now rewrite app_nil_r, length_map, length_items. Qed.

Section Values.
Variables (D : decls) (entry : FG.method -> TL.exp -> Prop) (entry' : FG.method -> FG.exp -> TL.exp -> Prop).
Hypothesis same_entries : forall M v Y, entry M Y <-> entry' M v Y.

Lemma to_layout :
  (forall t v V, values D entry t v V -> LayoutRelation.values paper D entry' t v V) /\
  (forall ts vs Vs, all_related D entry ts vs Vs -> LayoutRelation.all_related paper D entry' ts vs Vs).
Proof.
  apply values_mutual; try now constructor.
  - intros; rewrite <- paper_struct; econstructor; eassumption.
  - intros i s v V Ys _ ? slots ?; rewrite <- (paper_interface i s); constructor; [assumption | | constructor; [|assumption]].
    + revert slots; apply pairs_impl; intros R Y (? & M & ? & ? & ?%(same_entries M v)); split; eauto.
    + induction slots as [|? ? ? ? (_ & M & ? & ? & _)]; constructor; auto. apply has_struct; eauto.
Qed.

Lemma from_layout :
  (forall t v V, LayoutRelation.values paper D entry' t v V -> values D entry t v V) /\
  (forall ts vs Vs, LayoutRelation.all_related paper D entry' ts vs Vs -> all_related D entry ts vs Vs).
Proof.
  apply ValueFacts.values_mutual; try now constructor.
  - intros; rewrite paper_struct; econstructor; eassumption.
  - intros i s v V Ys _ ? slots Hsub; rewrite paper_interface; apply (red_rel_iface _ _ _ s); [assumption | | now inversion Hsub].
    revert slots; apply pairs_impl; intros R Y (? & M & ? & ? & ?%same_entries); split; eauto.
Qed.

Lemma same_values t v V : values D entry t v V <-> LayoutRelation.values paper D entry' t v V.
Proof. split; [apply to_layout | apply from_layout]. Qed.

Lemma same_lists ts vs Vs : all_related D entry ts vs Vs <-> LayoutRelation.all_related paper D entry' ts vs Vs.
Proof. split; [apply to_layout | apply from_layout]. Qed.

Lemma paper_takes Phi M (finally : list FG.exp -> TL.exp -> Prop) Y :
  LayoutRelation.takes paper D Phi entry' M finally (call_patterns (method_form paper) (length (params (signature M)))) [] Y <->
  forall v V, values D entry (TStruct (receiver M)) v V -> exists N F, steps (TL.step Phi) N (App Y V) F /\ TL.value F /\
  forall vs Vs, all_related D entry (params (signature M)) vs Vs -> finally (v :: vs) (App F (tuple Vs)).
Proof.
  rewrite paper_patterns; cbn [LayoutRelation.takes holes_in map]; rewrite holes_only; injection (operand_types M) as ->.
  assert (tuples : forall vs Vs, LayoutRelation.all_related paper D entry' (params (signature M)) vs Vs ->
    spells [Made (Tuple (length (params (signature M)))) (map Hole (each_item (length (params (signature M)))))] Vs [tuple Vs]).
  { intros vs Vs <-%ValueFacts.related_length; apply spells_one, spells_holes; now rewrite length_items. }
  split; intros H.
  - intros v V ?%same_values; destruct (H [v] [V] V) as (N & F & ? & ? & rest); [now repeat constructor..|].
    exists N, F; do 2 (split; [assumption|]). intros vs Vs ?%same_lists; eapply rest; eauto.
  - intros ? ? A one spelled; inversion one as [|? v V ? ? ? HV none]; invert none; invert spelled.
    apply same_values, H in HV as (N & F & ? & ? & rest); exists N, F; do 2 (split; [assumption|]).
    intros vs Vs B HVs spelled; injection (spells_unique _ _ _ spelled _ (tuples _ _ HVs)) as ->. now apply rest, same_lists.
Qed.

End Values.

Section Repaired.
Variables (D : decls) (Phi : bindings) (h : half).
Notation in_layout k M := (LayoutRelation.method paper D Phi h k (method_form paper) M []).

Lemma related_by_methods k t e E : (forall j M Y, j <= k -> method D Phi h j M Y <-> in_layout j M Y) ->
  related D Phi h k t e E <-> LayoutRelation.related paper D Phi h k t e E.
Proof.
  intros same; split; apply (HalfFacts.red_rel_exp_weaken (FG.step D) (FG.panic D) Phi h); intros i r R; apply (HalfFacts.or_writes_weaken (FG.step D) (FG.panic D) FG.writes Phi h); intros j v V.
  all: apply same_values; intros; apply same; lia.
Qed.

Lemma same_method k : forall M Y, method D Phi h k M Y <-> in_layout k M Y.
Proof.
  induction k as [[|k] IH] using lt_wf_ind; [easy|]; intros M Y; cbn [method LayoutRelation.method].
  rewrite (IH k (le_n _)), (paper_takes D (method D Phi h k) _ (fun M _ Y => IH k (le_n _) M Y)), paper_patterns.
  apply and_iff_compat_l; split; intros H v V (N & F & ? & ? & rest)%H; exists N, F; do 2 (split; [assumption|]).
  all: intros vs Vs ?%rest; apply related_by_methods; auto with arith.
Qed.

Lemma same_related k t e E : related D Phi h k t e E <-> LayoutRelation.related paper D Phi h k t e E.
Proof. apply related_by_methods; intros; apply same_method. Qed.

Lemma same_values_at k t v V :
  values D (method D Phi h k) t v V <-> LayoutRelation.values paper D (LayoutRelation.entry_at paper D Phi h k) t v V.
Proof. apply same_values; intros; apply same_method. Qed.

Lemma same_decls k : red_rel_decls D (method D Phi h k) <-> LayoutRelation.red_rel_decls paper D Phi h k.
Proof. split; intros H m s M ?%H; now apply same_method. Qed.

Lemma same_declared k hidden : red_rel_declared D (method D Phi h k) hidden <-> LayoutRelation.red_rel_declared paper D Phi h k hidden.
Proof. split; intros H m s M ? ?; now apply same_method, H. Qed.

End Repaired.

Lemma same_final D Phi t r R : final D Phi t r R <-> LayoutBehaviour.final paper D Phi t r R.
Proof. apply or_iff_compat_r; split; intros H h k; apply same_values_at, H. Qed.

Lemma same_behaviour D Phi t e E : behave_alike D Phi t e E <-> LayoutBehaviour.behave_alike paper D Phi t e E.
Proof. unfold behave_alike, end_alike, LayoutBehaviour.behave_alike, LayoutBehaviour.end_alike; now setoid_rewrite same_final. Qed.
