(** Layouts tell targets apart, and the rules of validity are needed. *)

From Coq Require Import List Arith.
From Featherstep.Spec Require Import Reduction FG TL Typing Repaired Endings Layouts LayoutRelation LayoutTranslation.
From Featherstep.Facts Require Import Lists ReductionFacts TLFacts MatchingFacts ValueFacts.
From Featherstep.Computing Require TypeChecker TLEvaluate.
From Featherstep.Translation Require Import Closure.
Import ListNotations.

(** [type A struct {}; type B struct {}; type Box struct { it I }; type I interface { id() A }], where A and B
    have [id], and main is [Box{A{}}]. *)
Definition A := TStruct 0.
Definition Box := TStruct 2.
Definition id := Spec 0 [] A.
Definition a := Struct 0 [].
Definition D := Decls [[]; []; [TIface 0]] [[id]] [Method 0 id (FG.Var 0); Method 1 id a].
Definition P := FG.Program D (Struct 2 [a]).

Lemma typed : well_typed P Box.
Proof. now apply TypeChecker.type_program_sound. Qed.

Lemma a_related L entry : values L D entry A a (struct_data L 0 []).
Proof. eapply red_rel_struct; constructor. Qed.

(** The paper's translation puts a dictionary beside the value, and [tags] has none. *)
Lemma other_interface : let Q := translate paper P in ~ related tags D (lets Q) Target 2 Box (FG.main P) (TL.main Q).
Proof.
  intros Q H; set (V := tagged Box [tagged (TIface 0) [tagged A []; Meth 0 0]]).
  destruct (TLEvaluate.run_sound 100 true Q 1 (TargetRun.Value V)) as (? & run & -> & value); try easy.
  assert (ended : ends (TL.step (lets Q)) 1 (TL.main Q) V) by (split; auto using value_normal).
  destruct H as (n & r & N & R & _ & HR & alike); [exists 1, V; auto|].
  destruct (ends_unique _ (TLFacts.deterministic _) _ _ _ _ _ ended HR) as [_ <-].
  destruct alike as [[HV|(? & ? & ? & _ & ?%writes_not_value & _)]%results_cases | [_ ?%panic_not_value]]; try contradiction.
  eapply values_struct in HV as (? & ? & _ & same & fields); [|reflexivity]. inversion fields as [|? ? ? ? ? ? it none]; invert none.
  inversion it as [|? ? ? ? ? inside|]; apply values_tagged in inside as (Ps & shown & _); try reflexivity; subst.
  change (V = tagged Box [apps (Con (Named (TStruct s))) Ps]) in same.
  injection same as same%(f_equal spine); now rewrite spine_apps in same.
Qed.

(** An uncurried method fails on its receiver alone. *)
Lemma other_method : ~ red_rel_decls paper D (lets (translate uncurried P)) Source 1.
Proof.
  set (Phi := lets _); intros H; destruct (H 0%N 0%N _ eq_refl) as [_ takes].
  destruct (takes [a] [tagged A []] (tagged A [])) as (N & G & run & value & _); [repeat constructor; apply (a_related paper) | repeat constructor|].
  destruct (TLEvaluate.run_sound 100 true (Program Phi (App (Meth 0 0) (tagged A []))) 2 TargetRun.Panic) as (R & HR & panics); try easy.
  edestruct (ends_unique _ (TLFacts.deterministic Phi)) as [_ same]; [split; [exact run|] | split; [exact HR|] |];
    auto using value_normal, panic_normal. subst; exact (panic_not_value _ panics value).
Qed.

(** Bare structs, and no tag in an interface value. *)
Definition untagged := Layout (struct_form itab) (single_form itab) One (method_form paper) (method_form paper).

Lemma untagged_confuses entry : values untagged D entry (TIface 0) a (tuple []) /\ values untagged D entry (TIface 0) (Struct 1 []) (tuple []).
Proof.
  split; [apply (red_rel_iface untagged D entry 0 0 _ (tuple []) []) | apply (red_rel_iface untagged D entry 0 1 _ (tuple []) [])].
  all: try apply (red_rel_struct untagged D entry _ [] [] []); repeat constructor.
Qed.

(** A struct of one field is just its tag. *)
Definition forgetful := Layout (struct_form tags) (Form Tag []) One (method_form paper) (method_form paper).

Lemma forgetful_confuses entry : exists V,
  values forgetful D entry Box (Struct 2 [a]) V /\ values forgetful D entry Box (Struct 2 [Struct 1 []]) V.
Proof.
  assert (each : forall s, declaration D s = Some [] -> subtype D (TStruct s) (TIface 0) ->
    values forgetful D entry Box (Struct 2 [Struct s []]) (Con (Named Box))).
  { intros s ? ?; eapply (red_rel_struct forgetful D entry 2 _ _ [_]); [reflexivity | apply more_related, none_related].
    eapply red_rel_iface; [eapply red_rel_struct; [eassumption|] | | assumption]; constructor. }
  eexists; split; apply each; repeat constructor.
Qed.
