// CVODE's declarations.
#pragma once

#include <cvode/cvode.h>
#include <cvode/cvode_bandpre.h>
#include <cvode/cvode_bbdpre.h>
#include <cvode/cvode_diag.h>

#if SUNDIALS_VERSION_MAJOR < 7
#include <cvode/cvode_direct.h>
#include <cvode/cvode_spils.h>
#endif
