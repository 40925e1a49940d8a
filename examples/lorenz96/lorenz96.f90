! The Lorenz-96 model of 32 sites round a circle of latitude: deterministic and chaotic, like a climate model.
!
!   lorenz96 DAYS [SEED BRANCHED]
!
! reads restart.txt, runs for DAYS, and rewrites restart.txt. A day is 0.2 of the equations' time.
! A site's energy is x^2 / 2. outputs.txt gets each day's mean of it over sites 13 to 20 (heat) and over all (energy).
! history.csv gets a row for every 5 days, with each site's mean energy.
program lorenz96
  use, intrinsic :: iso_fortran_env, only: dp => real64, int64
  implicit none
  integer, parameter :: sites = 32, steps_per_day = 8, days_per_field = 5
  real(dp), parameter :: forcing = 8, step = 0.2_dp / steps_per_day, nudge = 0.3_dp
  real(dp) :: x(sites), field(sites) = 0
  integer :: day, k, restart, outputs, history

  open (newunit=restart, file='restart.txt', status='old')
  read (restart, *) x
  close (restart)

  if (argument(3) == 1) call perturb(argument(2))

  open (newunit=outputs, file='outputs.txt', status='replace')
  open (newunit=history, file='history.csv', status='replace')
  write (outputs, '(a)') 'heat energy'
  do day = 1, argument(1)
    do k = 1, steps_per_day
      call runge_kutta()
    end do
    write (outputs, '(2f9.4)') sum(x(13:20)**2) / (2 * 8), sum(x**2) / (2 * sites)
    field = field + x**2 / (2 * days_per_field)
    if (mod(day, days_per_field) == 0) then
      write (history, '(*(f0.2, :, ","))') field
      field = 0
    end if
  end do
  close (outputs)
  close (history)

  open (newunit=restart, file='restart.txt', status='replace')
  write (restart, '(es25.17)') x
  close (restart)

contains

  ! Without this, clones would follow their parent for ever. It must be too small to change the model's climate.
  subroutine perturb(seed)
    integer, intent(in) :: seed
    integer(int64) :: bits
    integer :: site
    bits = seed
    do site = 1, sites
      bits = mod(bits * 48271_int64, 2147483647_int64)
      x(site) = x(site) + nudge * (2 * real(bits, dp) / 2147483647 - 1)
    end do
  end subroutine

  ! 0 if it is not given.
  integer function argument(position)
    integer, intent(in) :: position
    character(64) :: word
    argument = 0
    call get_command_argument(position, word)
    if (word /= '') read (word, *) argument
  end function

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
