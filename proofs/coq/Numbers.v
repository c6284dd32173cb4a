(** Sums, and the big integers and fractions that the checker computes with, read as reals. *)

From Coq Require Export Lia Lra QArith Qreals.
From Coq Require Import FunctionalExtensionality Permutation.
From Bignums Require Export BigZ BigQ.
From ExactVerify Require Export Specification.

(** [&&] and [||] evaluate both sides in Coq's virtual machine. These stop early. *)
Notation "a &&& b" := (if a then b else false) (only parsing, at level 40, left associativity).
Notation "a ||| b" := (if a then true else b) (only parsing, at level 50, left associativity).

Fixpoint any {A} (f : A -> bool) (l : list A) : bool :=
  match l with [] => false | x :: rest => f x ||| any f rest end.

Lemma any_true {A} (f : A -> bool) l : any f l = true <-> exists x, In x l /\ f x = true.
Proof. rewrite <- existsb_exists. induction l as [|x l IH]; simpl; [|destruct (f x)]; easy. Qed.

Lemma both_true (a b : bool) : a &&& b = true -> a = true /\ b = true.
Proof. apply andb_prop. Qed.

Lemma at_most_spec a b : BoolSpec (a <= b) (b < a) (at_most a b).
Proof. unfold at_most. destruct Rle_dec; constructor; lra. Qed.

Lemma at_most_true a b : at_most a b = true <-> a <= b.
Proof. destruct (at_most_spec a b); intuition (discriminate || lra). Qed.

Lemma at_most_iff a b c d : (a <= b <-> c <= d) -> at_most a b = at_most c d.
Proof. intros same. apply eq_true_iff_eq. now rewrite !at_most_true. Qed.

(** * Sums *)

Lemma in_upto n k : In k (upto n) <-> (k <= n)%nat.
Proof. unfold upto. rewrite in_seq. lia. Qed.

Section Sums.
  Context {A : Type}.
  Implicit Types (l : list A) (f g : A -> R).

  Lemma sum_cons x l f : sum (x :: l) f = f x + sum l f.
  Proof. reflexivity. Qed.

  Lemma sum_le l f g : (forall x, In x l -> f x <= g x) -> sum l f <= sum l g.
  Proof. induction l; simpl; intros; [lra | apply Rplus_le_compat; auto]. Qed.

  Lemma sum_ext l f g : (forall x, In x l -> f x = g x) -> sum l f = sum l g.
  Proof. induction l; simpl; intros; f_equal; auto. Qed.

  Lemma sum_zero l : sum l (fun _ => 0) = 0.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_plus l f g : sum l f + sum l g = sum l (fun x => f x + g x).
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_times l f c : sum l f * c = sum l (fun x => f x * c).
  Proof. induction l as [|x l IH]; simpl; rewrite <- ?IH; ring. Qed.

  Lemma sum_app l l' f : sum (l ++ l') f = sum l f + sum l' f.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_filter set l f : sum (filter set l) f = sum l (fun x => if set x then f x else 0).
  Proof. induction l as [|x l IH]; simpl; [|destruct (set x); simpl]; lra. Qed.

  Lemma sum_same_members l l' f :
    NoDup l -> NoDup l' -> (forall x, In x l <-> In x l') -> sum l f = sum l' f.
  Proof.
    intros once once' same. apply (NoDup_Permutation once once') in same. clear once once'.
    induction same; simpl; lra.
  Qed.

  Lemma sum_map {B} (h : B -> A) (l : list B) f : sum (map h l) f = sum l (fun x => f (h x)).
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_flat_map {B} (h : B -> list A) (l : list B) f :
    sum (flat_map h l) f = sum l (fun x => sum (h x) f).
  Proof. induction l; simpl; rewrite ?sum_app; lra. Qed.
End Sums.

Lemma sum_upto_last n f : sum (upto (S n)) f = sum (upto n) f + f (S n).
Proof. unfold upto. rewrite seq_S, sum_app. simpl. lra. Qed.

(** * Big integers and fractions *)

Definition whole (z : bigZ) : R := IZR (BigZ.to_Z z).
Definition real (q : bigQ) : R := Q2R (BigQ.to_Q q).

Definition big (n : nat) : bigZ := BigZ.of_Z (Z.of_nat n).
Definition raised (z : bigZ) (n : nat) : bigZ := BigZ.pow z (big n).
Definition fraction (a b : bigZ) : bigQ := BigQ.div (BigQ.Qz a) (BigQ.Qz b).
Definition no_more (a b : bigQ) : bool := match BigQ.compare a b with Gt => false | _ => true end.
Definition top (q : bigQ) : bigZ :=
  match q with BigQ.Qz z => z | BigQ.Qq z n => if (n =? BigN.zero)%bigN then 0%bigZ else z end.
Definition bottom (q : bigQ) : bigZ :=
  match q with
  | BigQ.Qz _ => 1%bigZ
  | BigQ.Qq _ n => if (n =? BigN.zero)%bigN then 1%bigZ else BigZ.Pos n
  end.
Definition floor_times (z : bigZ) (q : bigQ) : bigZ := (z * top q / bottom q)%bigZ.

Lemma whole_0 : whole 0%bigZ = 0. Proof. reflexivity. Qed.
Lemma whole_1 : whole 1%bigZ = 1. Proof. reflexivity. Qed.
Lemma whole_2 : whole 2%bigZ = 2. Proof. reflexivity. Qed.
Lemma whole_add a b : whole (a + b)%bigZ = whole a + whole b.
Proof. unfold whole. now rewrite BigZ.spec_add, plus_IZR. Qed.
Lemma whole_sub a b : whole (a - b)%bigZ = whole a - whole b.
Proof. unfold whole. now rewrite BigZ.spec_sub, minus_IZR. Qed.
Lemma whole_mul a b : whole (a * b)%bigZ = whole a * whole b.
Proof. unfold whole. now rewrite BigZ.spec_mul, mult_IZR. Qed.
Lemma whole_opp a : whole (- a)%bigZ = - whole a.
Proof. unfold whole. now rewrite BigZ.spec_opp, opp_IZR. Qed.
Lemma whole_abs a : whole (BigZ.abs a) = Rabs (whole a).
Proof. unfold whole. now rewrite BigZ.spec_abs, abs_IZR. Qed.
Lemma whole_big n : whole (big n) = INR n.
Proof. unfold whole, big. now rewrite BigZ.spec_of_Z, INR_IZR_INZ. Qed.
Lemma whole_raised z n : whole (raised z n) = whole z ^ n.
Proof. unfold whole, raised, big. now rewrite BigZ.spec_pow, BigZ.spec_of_Z, pow_IZR. Qed.
Lemma whole_leb a b : (a <=? b)%bigZ = at_most (whole a) (whole b).
Proof.
  apply eq_true_iff_eq. rewrite BigZ.spec_leb, Z.leb_le, at_most_true.
  split; [apply IZR_le | apply le_IZR].
Qed.

Lemma Q2R_integer z : IZR z = Q2R (z # 1).
Proof. unfold Q2R. simpl. lra. Qed.
Lemma real_whole z : real (BigQ.Qz z) = whole z.
Proof. symmetry. apply Q2R_integer. Qed.
Lemma real_of_Q q : real (BigQ.of_Q q) = Q2R q.
Proof. apply Qeq_eqR, BigQ.spec_of_Q. Qed.
Lemma real_add a b : real (BigQ.add a b) = real a + real b.
Proof. unfold real. rewrite <- Q2R_plus. apply Qeq_eqR, BigQ.spec_add. Qed.
Lemma real_sub a b : real (BigQ.sub a b) = real a - real b.
Proof. unfold real. rewrite <- Q2R_minus. apply Qeq_eqR, BigQ.spec_sub. Qed.
Lemma real_mul a b : real (BigQ.mul a b) = real a * real b.
Proof. unfold real. rewrite <- Q2R_mult. apply Qeq_eqR, BigQ.spec_mul. Qed.
Lemma real_opp a : real (BigQ.opp a) = - real a.
Proof. unfold real. rewrite <- Q2R_opp. apply Qeq_eqR, BigQ.spec_opp. Qed.
Lemma real_div a b : real (BigQ.div a b) = real a / real b.
Proof.
  unfold real. rewrite (Qeq_eqR _ _ (BigQ.spec_div a b)).
  destruct (Qeq_dec (BigQ.to_Q b) 0) as [zero | other]; [|now apply Q2R_div].
  unfold Qdiv, Rdiv. rewrite Q2R_mult. f_equal.
  rewrite (Qeq_eqR _ _ (Qinv_comp _ _ zero)), (Qeq_eqR _ _ zero).
  change (/ 0)%Q with 0%Q. now rewrite <- Q2R_integer, Rinv_0.
Qed.
Lemma real_fraction a b : real (fraction a b) = whole a / whole b.
Proof. unfold fraction. now rewrite real_div, !real_whole. Qed.
Lemma no_more_real a b : no_more a b = at_most (real a) (real b).
Proof.
  apply eq_true_iff_eq. unfold no_more. rewrite BigQ.spec_compare, at_most_true.
  transitivity (BigQ.to_Q a <= BigQ.to_Q b)%Q; [|split; [apply Qle_Rle | apply Rle_Qle]].
  rewrite Qle_alt. destruct Qcompare; intuition congruence.
Qed.

Global Hint Rewrite whole_0 whole_1 whole_2 whole_add whole_sub whole_mul whole_opp whole_abs
  whole_big whole_raised whole_leb real_whole real_of_Q real_add real_sub real_mul real_opp
  real_div real_fraction no_more_real : reals.

Lemma top_bottom q : 0 < whole (bottom q) /\ whole (top q) = real q * whole (bottom q).
Proof.
  destruct q as [z | z n]; unfold top, bottom; [rewrite real_whole, whole_1; lra|].
  unfold real, BigQ.to_Q. destruct (n =? BigN.zero)%bigN eqn:is_zero.
  - rewrite whole_0, whole_1, <- Q2R_integer. lra.
  - rewrite BigN.spec_eqb, Z.eqb_neq in is_zero. change (BigN.to_Z BigN.zero) with 0%Z in is_zero.
    assert (positive : (0 < BigN.to_Z n)%Z) by (pose proof (BigN.spec_pos n); lia).
    unfold whole, Q2R. cbn [Qnum Qden BigZ.to_Z]. rewrite Z2Pos.id by assumption.
    apply IZR_lt in positive. split; [assumption | field; lra].
Qed.

Lemma floor_le a b : (0 < b)%Z -> IZR (a / b) * IZR b <= IZR a.
Proof. intros. rewrite <- mult_IZR, Z.mul_comm. now apply IZR_le, Z.mul_div_le. Qed.

Lemma floor_times_le z q : whole (floor_times z q) <= whole z * real q.
Proof.
  destruct (top_bottom q) as [positive same]. apply (Rmult_le_reg_r _ _ _ positive).
  rewrite Rmult_assoc, <- same, <- (whole_mul z). unfold floor_times, whole. rewrite BigZ.spec_div.
  now apply floor_le, lt_IZR.
Qed.

(** [tabulate n f] is f, with its values up to n computed once. *)
Definition tabulate {A} (n : nat) (f : nat -> A) : nat -> A :=
  let known := map f (upto n) in
  fun k => match nth_error known k with Some value => value | None => f k end.

Lemma tabulate_same {A} n (f : nat -> A) : tabulate n f = f.
Proof.
  extensionality k. unfold tabulate. rewrite nth_error_map.
  destruct (nth_error (upto n) k) as [j|] eqn:found; [simpl; f_equal | reflexivity].
  assert (k < length (upto n))%nat by (apply nth_error_Some; congruence).
  apply (nth_error_nth _ _ O) in found. unfold upto in *. rewrite seq_length, seq_nth in *; lia.
Qed.

(** * Binomial coefficients *)

Fixpoint choose (n k : nat) : nat :=
  match n, k with _, O => 1 | O, S _ => 0 | S n, S k => choose n k + choose n (S k) end.

Lemma choose_0 n : choose n 0 = 1%nat.
Proof. now destruct n. Qed.

Lemma choose_beyond n : forall k, (n < k)%nat -> choose n k = O.
Proof. induction n as [|n IH]; intros [|k] past; simpl; rewrite ?IH; lia. Qed.

Lemma C_0 n : C n 0 = 1.
Proof. unfold C. rewrite Nat.sub_0_r. simpl. field. apply INR_fact_neq_0. Qed.

Lemma C_all n : C n n = 1.
Proof. now rewrite pascal_step1, Nat.sub_diag, C_0. Qed.

Lemma C_positive n k : 0 < C n k.
Proof. apply Rdiv_lt_0_compat; [|apply Rmult_lt_0_compat]; apply INR_fact_lt_0. Qed.

Lemma choose_C n : forall k, (k <= n)%nat -> INR (choose n k) = C n k.
Proof.
  induction n as [|n IH]; intros [|k] within; rewrite ?C_0; try easy.
  cbn [choose]. rewrite plus_INR, IH by lia. destruct (Nat.eq_dec k n) as [-> | inner].
  - rewrite choose_beyond, !C_all by lia. simpl. lra.
  - rewrite IH by lia. apply pascal. lia.
Qed.

(** C(n, k), C(n, k + 1), ..., from the first of them and the number that follow it. *)
Fixpoint binomials_from (c k rest : bigZ) (count : nat) : list bigZ :=
  c :: match count with
       | O => []
       | S count => binomials_from (c * rest / (k + 1)) (k + 1) (rest - 1) count
       end%bigZ.

Definition binomials (n : nat) : nat -> bigZ :=
  let known := binomials_from 1%bigZ 0%bigZ (big n) n in fun k => nth k known 0%bigZ.

Lemma binomials_from_C n j : forall count i c k rest,
  (j <= count)%nat -> (i + count = n)%nat -> whole c = C n i -> whole k = INR i ->
  whole rest = INR count ->
  whole (nth j (binomials_from c k rest count) 0%bigZ) = C n (i + j).
Proof.
  induction j as [|j IH]; intros count i c k rest within ends is_c is_k is_rest.
  { rewrite Nat.add_0_r. now destruct count. }
  destruct count as [|count]; [lia|]. cbn [binomials_from nth]. rewrite <- Nat.add_succ_comm.
  assert (next : whole (k + 1)%bigZ = INR (S i)) by (rewrite whole_add, whole_1, S_INR; lra).
  assert (nonzero : INR (S i) <> 0) by now apply not_0_INR.
  apply IH; try lia; [|assumption | rewrite whole_sub, whole_1, is_rest, S_INR; lra].
  assert (divisible : whole (c * rest)%bigZ = INR (choose n (S i)) * whole (k + 1)%bigZ).
  { rewrite whole_mul, next, choose_C, pascal_step3, is_c, is_rest by lia.
    replace (n - i)%nat with (S count) by lia. now field. }
  rewrite <- choose_C by lia. rewrite INR_IZR_INZ in divisible |- *. unfold whole in *.
  rewrite <- mult_IZR in divisible. apply eq_IZR in divisible.
  rewrite BigZ.spec_div, divisible, Z.div_mul; [reflexivity | congruence].
Qed.

Lemma binomials_C n k : (k <= n)%nat -> whole (binomials n k) = C n k.
Proof. intros. apply (binomials_from_C n k n O); auto using whole_big. now rewrite C_0. Qed.

(** The sum of c(k) a^k b^(n - k), beside a^n. *)
Fixpoint horner (c : nat -> bigZ) (a b : bigZ) (n : nat) : bigZ * bigZ :=
  match n with
  | O => (c O, 1)
  | S m =>
    let (s, power) := horner c a b m in
    let power := power * a in
    (s * b + c n * power, power)
  end%bigZ.

Lemma horner_sum c a b n :
  whole (fst (horner c a b n))
  = sum (upto n) (fun k => whole (c k) * whole a ^ k * whole b ^ (n - k))
  /\ whole (snd (horner c a b n)) = whole a ^ n.
Proof.
  induction n as [|n [first second]]; cbn [horner].
  { cbn [fst snd upto seq sum fold_right Nat.sub pow]. rewrite whole_1. lra. }
  destruct horner as [s power]. cbn [fst snd] in *. autorewrite with reals.
  rewrite first, second, sum_upto_last, sum_times, Nat.sub_diag.
  split; [f_equal|]; try (simpl; ring).
  apply sum_ext. intros k within%in_upto. rewrite Nat.sub_succ_l by assumption. simpl. ring.
Qed.
