(** The four checks, the theorem that each is sound, and the tactic that runs them.
    Witnesses (values of p) and borders (tables) are hints. No soundness depends on them. *)

From Coq Require Export QArith.
From ExactVerify Require Import Regions.

Local Notation of_Q := BigQ.of_Q.

Definition check_pvalue (witnesses : list Q) d t a x (lower upper : Q) : bool :=
  is_design d &&& is_table d x &&&
  encloses (map of_Q witnesses) (pvalue_formula d t a x) (of_Q lower) (of_Q upper).

Theorem pvalue_sound witnesses d t a x lower upper :
  check_pvalue witnesses d t a x lower upper = true -> Q2R lower <= pvalue d t a x <= Q2R upper.
Proof.
  intros [[proper inside%is_table_true]%both_true bounds%encloses_sound]%both_true.
  now rewrite !real_of_Q, pvalue_formula_sound in bounds.
Qed.

Definition check_region borders d r (check : (table -> bool) -> bool) : bool :=
  is_design d &&& match region borders d r with Some set => check set | None => false end.

Lemma check_region_sound borders d r check : check_region borders d r check = true ->
  exists set, check set = true /\ forall x, In x (tables d) -> set x = rejects d (rule_of r) x.
Proof.
  intros [finds%(region_sound borders d r) checked]%both_true.
  destruct (region borders d r) as [set|]; [eauto | discriminate].
Qed.

Definition check_size (witnesses : list Q) borders d r (lower upper : Q) : bool :=
  check_region borders d r (fun set =>
    encloses (map of_Q witnesses) (Peak (trials d) (curves d set)) (of_Q lower) (of_Q upper)).

Theorem size_sound witnesses borders d r lower upper :
  check_size witnesses borders d r lower upper = true ->
  Q2R lower <= size d (rule_of r) <= Q2R upper.
Proof.
  intros (set & bounds%encloses_sound & same)%check_region_sound. cbn [value] in bounds.
  now rewrite !real_of_Q, (peak_curves _ _ _ same) in bounds.
Qed.

Definition check_power borders d r (p1 p2 lower upper : Q) : bool :=
  check_region borders d r (fun set =>
    encloses [] (Exactly (probability_of d (of_Q p1) (of_Q p2) set)) (of_Q lower) (of_Q upper)).

Theorem power_sound borders d r p1 p2 lower upper :
  check_power borders d r p1 p2 lower upper = true ->
  Q2R lower <= power d (rule_of r) (Q2R p1) (Q2R p2) <= Q2R upper.
Proof.
  intros (set & bounds%encloses_sound & same)%check_region_sound. cbn [value] in bounds.
  now rewrite (probability_of_sound _ _ _ _ _ same), !real_of_Q in bounds.
Qed.

(** * Clopper and Pearson

    An upper tail rises with p and a lower one falls, so one sum settles each limit. *)

Definition is_unlikely (n : nat) (set : nat -> bool) (p level : bigQ) : bool :=
  no_more zero p &&& no_more p one &&&
  no_more (BigQ.opp level) (value_at n (fun k => if set k then BigQ.opp one else zero) p).

Lemma tail_as_mean n set p :
  sum (filter set (upto n)) (binomial n p) = mean n (fun k => if set k then 1 else 0) p.
Proof. rewrite mean_sum, sum_filter. apply sum_ext. intros k _. destruct (set k); ring. Qed.

Lemma is_unlikely_sound n set p level : is_unlikely n set p level = true ->
  0 <= real p <= 1 /\ mean n (fun k => if set k then 1 else 0) (real p) <= real level.
Proof.
  intros [[low high]%both_true under]%both_true. autorewrite with reals in *.
  rewrite at_most_true in *.
  pose proof (Rle_trans _ _ _ under (value_at_le _ _ _ (conj low high))) as bound.
  rewrite (mean_ext _ _ _ (fun k => -1 * if set k then 1 else 0)), mean_times in bound; [lra|].
  intros k _. destruct (set k); autorewrite with reals; ring.
Qed.

Definition check_interval (n x : nat) (a : alternative) (confidence low high : Q) : bool :=
  let alpha := BigQ.sub one (of_Q confidence) in
  let level := match a with Side Greater | Side Less => alpha | _ => half alpha end in
  let tests_low := match a with Side Less => false | _ => true end in
  let tests_high := match a with Side Greater => false | _ => true end in
  let (low, high) := (of_Q low, of_Q high) in
  (x <=? n)%nat
  &&& (no_more low zero ||| tests_low &&& is_unlikely n (fun k => x <=? k)%nat low level)
  &&& (no_more one high ||| tests_high &&& is_unlikely n (fun k => k <=? x)%nat high level).

Theorem interval_sound n x a confidence low high :
  check_interval n x a confidence low high = true ->
  forall p, clopper_pearson n x a (Q2R confidence) p -> Q2R low <= p <= Q2R high.
Proof.
  intros [[_ lower%orb_prop]%both_true upper%orb_prop]%both_true p [range kept].
  rewrite !tail_as_mean in kept.
  set (greater := mean n (fun k => if (x <=? k)%nat then 1 else 0) p) in kept.
  set (less := mean n (fun k => if (k <=? x)%nat then 1 else 0) p) in kept.
  assert (doubled greater less <= 2 * greater /\ doubled greater less <= 2 * less)
    by (unfold doubled, Rmin; destruct (Rle_dec greater less); by_cases).
  split; apply Rnot_lt_le; intros outside.
  - destruct lower as [end_of_scale | rejected].
    { autorewrite with reals in end_of_scale. apply at_most_true in end_of_scale. lra. }
    assert (Q2R low <= 1 -> greater <= mean n (fun k => if (x <=? k)%nat then 1 else 0) (Q2R low)).
    { intros. apply mean_rises; try lra. intros k.
      destruct (Nat.leb_spec x k), (Nat.leb_spec x (S k)); lra || lia. }
    destruct a as [[| |]|]; try discriminate; apply is_unlikely_sound in rejected;
      autorewrite with reals in rejected; lra.
  - destruct upper as [end_of_scale | rejected].
    { autorewrite with reals in end_of_scale. apply at_most_true in end_of_scale. lra. }
    assert (0 <= Q2R high ->
    -1 * mean n (fun k => if (k <=? x)%nat then 1 else 0) (Q2R high) <= -1 * less).
    { intros. unfold less. rewrite <- !mean_times. apply mean_rises; try lra. intros k.
      destruct (Nat.leb_spec k x), (Nat.leb_spec (S k) x); lra || lia. }
    destruct a as [[| |]|]; try discriminate; apply is_unlikely_sound in rejected;
      autorewrite with reals in rejected; lra.
Qed.

(** * The tactic *)

Ltac as_fractions :=
  repeat match goal with
         | |- context [IZR ?a / IZR (Zpos ?b)] =>
           change (IZR a / IZR (Zpos b)) with (Q2R (Qmake a b))
         | |- context [IZR ?a] => rewrite (Q2R_integer a)
         end.

Ltac plain r :=
  lazymatch r with
  | Level ?t ?a (Q2R ?alpha) => constr:(PlainLevel t a alpha)
  | Critical ?o ?a (Q2R ?c) => constr:(PlainCritical o a c)
  end.

(** Prove a claim whose numbers are integers, decimals or quotients of integers.
    The kernel runs the check, at [Qed]. *)
Ltac certify witnesses borders :=
  as_fractions;
  lazymatch goal with
  | |- Q2R ?lower <= pvalue ?d ?t ?a ?x <= Q2R ?upper =>
    refine (pvalue_sound witnesses d t a x lower upper _)
  | |- Q2R ?lower <= size ?d ?r <= Q2R ?upper =>
    let r := plain r in refine (size_sound witnesses borders d r lower upper _)
  | |- Q2R ?lower <= power ?d ?r (Q2R ?p1) (Q2R ?p2) <= Q2R ?upper =>
    let r := plain r in refine (power_sound borders d r p1 p2 lower upper _)
  | |- forall p, clopper_pearson ?n ?x ?a (Q2R ?confidence) p -> Q2R ?low <= p <= Q2R ?high =>
    refine (interval_sound n x a confidence low high _)
  end;
  vm_cast_no_check (eq_refl true).

Tactic Notation "certify" "at" uconstr(witnesses) "from" uconstr(borders) :=
  certify witnesses borders.
