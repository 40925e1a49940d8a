! The Lorenz-96 model of 32 sites round a circle of latitude: deterministic and chaotic, like a climate model.
!
!   lorenz96 LENGTH SEED BRANCHED
!
! reads restart.txt, runs for LENGTH, rewrites restart.txt, and writes the mean energy every 0.05 to outputs.txt.
program lorenz96
  use, intrinsic :: iso_fortran_env, only: dp => real64, int64
  implicit none
  integer, parameter :: sites = 32, steps_per_row = 4
  real(dp), parameter :: forcing = 8, step = 0.0125_dp, nudge = 0.3_dp
  real(dp) :: x(sites), length
  integer :: seed, branched, row, k, unit
  character(64) :: word

  call get_command_argument(1, word); read (word, *) length
  call get_command_argument(2, word); read (word, *) seed
  call get_command_argument(3, word); read (word, *) branched

  open (newunit=unit, file='restart.txt', status='old')
  read (unit, *) x
  close (unit)

  if (branched == 1) call perturb()

  open (newunit=unit, file='outputs.txt', status='replace')
  do row = 1, nint(length / (step * steps_per_row))
    do k = 1, steps_per_row
      call runge_kutta()
    end do
    write (unit, '(d16.8)') sum(x**2) / (2 * sites)
  end do
  close (unit)

  open (newunit=unit, file='restart.txt', status='replace')
  write (unit, '(es25.17)') x
  close (unit)

contains

  ! Without this, clones would follow their parent for ever. It must be too small to change the model's climate.
  subroutine perturb()
    integer(int64) :: bits
    integer :: site
    bits = seed
    do site = 1, sites
      bits = mod(bits * 48271_int64, 2147483647_int64)
      x(site) = x(site) + nudge * (2 * real(bits, dp) / 2147483647 - 1)
    end do
  end subroutine

  subroutine runge_kutta()
    real(dp), dimension(sites) :: a, b, c, d
    a = tendency(x)
    b = tendency(x + step / 2 * a)
    c = tendency(x + step / 2 * b)
    d = tendency(x + step * c)
    x = x + step / 6 * (a + 2 * b + 2 * c + d)
  end subroutine

  pure function tendency(y)
    real(dp), intent(in) :: y(sites)
    real(dp) :: tendency(sites), ring(-1:sites + 1)
    ring(1:sites) = y
    ring(-1:0) = y(sites - 1:sites)
    ring(sites + 1) = y(1)
    tendency = (ring(2:sites + 1) - ring(-1:sites - 2)) * ring(0:sites - 1) - y + forcing
  end function
end program
