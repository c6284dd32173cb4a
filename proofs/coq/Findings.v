(** Two findings that say more than a certificate's bounds. *)

From ExactVerify Require Import Curves Checker Specification.

(** Barnard's p-value of 14/47 against 48/283 does not round to 0.038. *)
Theorem barnard_is_not_0_038 :
  ~ 0.0375 <= pvalue (Groups 47 283) (Maximized PooledZ) Square (14, 48)%nat <= 0.0385.
Proof.
  assert (0.0611 <= pvalue (Groups 47 283) (Maximized PooledZ) Square (14, 48)%nat <= 1)
    by certify at [1 # 256] from [].
  lra.
Qed.

(** Taillard's function for 3/4 against 0/3 is greatest at (6 - 2 sqrt 2) / 7, and only there. *)
Definition taillard_function : R -> R := under_null (Groups 4 3) (above (3, 0)%nat).
Definition maximizer : R := (6 - 2 * sqrt 2) / 7.

Lemma taillard_polynomial p : taillard_function p = p ^ 3 * (4 - 3 * p) * (1 - p) ^ 3.
Proof. unfold taillard_function, under_null, probability, chance, binomial, C. simpl. field. Qed.

Lemma root_two : sqrt 2 * sqrt 2 = 2 /\ 1.41 < sqrt 2 < 1.42.
Proof. pose proof (sqrt_pos 2). assert (sqrt 2 * sqrt 2 = 2) by (apply sqrt_sqrt; lra). nra. Qed.

Theorem taillard_maximizer :
  0 <= maximizer <= 1 /\
  forall p, 0 <= p <= 1 -> p <> maximizer -> taillard_function p < taillard_function maximizer.
Proof.
  destruct root_two as [square near]. split; [unfold maximizer; lra|]. intros p range other.
  (* The shortfall is (p - maximizer)^2 times a polynomial with positive Bernstein coefficients. *)
  set (coefficient k := nth k [1604 + 1192 * sqrt 2; (15216 + 11140 * sqrt 2) / 5;
                               (68785 + 49692 * sqrt 2) / 10; (16880 + 43392 * sqrt 2) / 10;
                               (12304 + 5120 * sqrt 2) / 5; 176 + 1472 * sqrt 2] 1).
  assert (shortfall : taillard_function maximizer - taillard_function p
                      = (p - maximizer)² * mean 5 coefficient p / 7 ^ 5).
  { rewrite !taillard_polynomial. unfold maximizer, Rsqr. simpl. unfold coefficient. simpl.
    field [square]. }
  assert (1 <= mean 5 coefficient p).
  { rewrite <- (mean_constant 5 1 p). apply mean_le; [assumption|]. intros k within.
    unfold coefficient. do 6 (destruct k as [|k]; [simpl; lra|]). lia. }
  assert (0 < (p - maximizer)²) by (apply Rsqr_pos_lt; lra). nra.
Qed.

Theorem taillard_pvalue :
  pvalue (Groups 4 3) Taillard Greater (3, 0)%nat = (13360 + 13952 * sqrt 2) / 823543.
Proof.
  destruct root_two as [square near], taillard_maximizer as [inside elsewhere].
  assert (at_peak : taillard_function maximizer = (13360 + 13952 * sqrt 2) / 823543).
  { rewrite taillard_polynomial. unfold maximizer. field [square]. }
  change (pvalue _ _ _ _) with (greatest taillard_function). rewrite <- at_peak. apply Rle_antisym.
  - apply greatest_le. intros p range. eapply Rle_trans; [apply Rmin_r|].
    destruct (Req_dec p maximizer) as [-> | other]; [now right | left; auto].
  - rewrite <- (Rmin_right 1 (taillard_function maximizer)) by lra. now apply le_greatest.
Qed.
