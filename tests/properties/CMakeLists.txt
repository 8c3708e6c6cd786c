saol_python_test(properties.same_sound same_sound.py $<TARGET_FILE:saol> 0 40)
